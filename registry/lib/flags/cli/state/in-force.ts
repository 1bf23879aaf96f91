// The rules that the app goes by: the store's where it has the environment, else the file's.

import { differences, segmentKeysOf } from "../../control/entries";
import { readStored } from "../../control/swap";
import type { Segments } from "../../engine/condition";
import { messageOf } from "../../engine/errors";
import { isKill, own, type Rules, type State } from "../../engine/state";
import { environmentOf } from "../../server/settings";
import { paths, shown } from "../project/paths";
import { chooseEnvironment, readStateFile } from "./file";
import { findStore, loadConfig } from "./store";

export interface InForce {
  environment: string;
  rules: Rules;
  segments: Segments | undefined;
  /** The name of the store or the file. */
  origin: string;
  /** Whether the file kills this flag, and the store does not. */
  lacksKill: (key: string) => boolean;
  /** Warnings of where the file differs from the store in these flags. */
  driftOf: (keys: string[]) => string[];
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
  const ours = own(file.environments, environment);
  const lacksKill = (key: string): boolean =>
    isKill(own(ours, key)) && !isKill(own(rules, key));

  function driftOf(keys: string[]): string[] {
    const warnings = keys
      .filter(lacksKill)
      .map(
        (key) =>
          `${shown(paths.state)} kills "${key}" in ${environment}, but that kill is not published in ${source.name}. Publish it with flags kill ${key} --env ${environment} --apply, or run flags pull if it has been revived.`,
      );
    const others = differences(file, source, environment, [
      ...keys.filter((key) => !lacksKill(key)),
      ...new Set(segmentKeysOf(file, environment, keys)),
    ]).map(({ key }) => key);
    if (others.length === 0) return warnings;
    return [
      ...warnings,
      `${shown(paths.state)} differs from the store in ${others.join(", ")}, and this goes by the store. flags apply publishes your edits, and flags pull takes those of others.`,
    ];
  }
  return {
    environment,
    rules,
    segments: own(source.segments, environment),
    origin: source.name,
    lacksKill,
    driftOf,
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
