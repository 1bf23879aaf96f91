// The rules that the app goes by: the store's where it has the environment, else the file's.

import type { Segments } from "../../engine/condition";
import { messageOf } from "../../engine/errors";
import { isKill, own, type Rules, type State } from "../../engine/state";
import { environmentOf } from "../../server/settings";
import { paths, shown } from "../project/paths";
import { chooseEnvironment, readStateFile } from "./file";
import { findStore, loadConfig, readStored } from "./store";

export interface InForce {
  environment: string;
  rules: Rules;
  segments: Segments | undefined;
  /** The name of the store or the file. */
  origin: string;
  /** A warning for each key that the file kills, and the store does not. */
  unpublished: Map<string, string>;
}

export const ENVIRONMENT_TO_READ = {
  env: {
    takes: "<name>",
    help: "Unless set: the one that the app would use here",
  },
};

export async function rulesInForce(
  given: string | undefined,
): Promise<InForce> {
  const file = readStateFile();
  const wanted = given ?? environmentOf(loadConfig());
  const live = await liveRules(wanted).catch((error) => {
    console.error(
      `⚠ ${messageOf(error)}\n  Going by the file, which may not be what the app serves.`,
    );
  });
  const environments = { ...file.environments, ...live?.environments };
  const environment =
    given === undefined
      ? wanted
      : await chooseEnvironment({ ...file, environments }, given);
  const source =
    live && own(live.environments, environment)
      ? live
      : { ...file, name: shown(paths.state) };
  const rules = own(source.environments, environment) ?? {};
  const unpublished = Object.entries(own(file.environments, environment) ?? {})
    .filter(([key, rule]) => isKill(rule) && !isKill(own(rules, key)))
    .map(([key]): [string, string] => [
      key,
      `${shown(paths.state)} kills "${key}" in ${environment}, but that kill is not published in ${source.name}. Publish it with flags kill ${key} --env ${environment} --apply, or run flags pull if it has been revived.`,
    ]);
  return {
    environment,
    rules,
    segments: own(source.segments, environment),
    origin: source.name,
    unpublished: new Map(unpublished),
  };
}

/** What the store holds now, if there is one. */
async function liveRules(
  environment: string,
): Promise<(State & { name: string }) | undefined> {
  const store = findStore(environment);
  if (!store) return undefined;
  const { stored } = await readStored(store);
  return { ...stored, name: store.name };
}
