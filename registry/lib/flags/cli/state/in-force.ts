// The rules that the app goes by: the store's where it has the environment, else the file's.

import { messageOf } from "../../engine/errors";
import { own, type Rules } from "../../engine/state";
import { environmentOf } from "../../server/settings";
import { paths, shown } from "../project/paths";
import { chooseEnvironment, readStateFile } from "./file";
import { findStore, loadConfig, readStored } from "./store";

export interface InForce {
  environment: string;
  rules: Rules;
  /** The name of the store or the file. */
  origin: string;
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
  const live = await liveRules().catch((error) => {
    console.error(
      `⚠ ${messageOf(error)}\n  Going by the file, which may not be what the app serves.`,
    );
  });
  const environments = { ...file.environments, ...live?.environments };
  const environment =
    given === undefined
      ? environmentOf(loadConfig())
      : await chooseEnvironment({ ...file, environments }, given);
  const isLive = live && own(live.environments, environment);
  return {
    environment,
    rules: own(environments, environment) ?? {},
    origin: isLive ? live.name : shown(paths.state),
  };
}

/** What the store holds now, if there is one. */
export async function liveRules(): Promise<
  { name: string; environments: Record<string, Rules> } | undefined
> {
  const store = findStore();
  if (!store) return undefined;
  const { stored } = await readStored(store);
  return { name: store.name, environments: stored.environments };
}
