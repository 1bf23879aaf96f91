// What each environment has in its own store, which no change to the files can reach.

import { entryIn } from "../../control/entries";
import { markIn } from "../../control/marks";
import { readStored } from "../../control/swap";
import { messageOf } from "../../engine/errors";
import { own, type State } from "../../engine/state";
import { warn } from "../output";
import { loadEnvFiles } from "../project/environment";
import { readStateFile } from "./file";
import { findStore } from "./store";

export interface Found {
  environment: string;
  /** The store's name. */
  store: string;
  stored: State;
}

export interface Published {
  store: string;
  environment: string;
  rule: unknown;
}

/** The file's environments, and any more that their stores have. `onMiss` hears of the rest. */
export async function readEachStore(
  file: State,
  onMiss: (environment: string, error?: unknown) => void,
): Promise<Found[]> {
  const environments = new Set(Object.keys(file.environments));
  const readings = new Map<string, ReturnType<typeof readStored>>();
  const found: Found[] = [];
  for (const environment of environments) {
    try {
      const store = findStore(environment);
      if (!store) {
        onMiss(environment);
        continue;
      }
      const reading = readings.get(store.name) ?? readStored(store);
      readings.set(store.name, reading);
      const { stored } = await reading;
      for (const name of Object.keys(stored.environments))
        environments.add(name);
      if (own(stored.environments, environment))
        found.push({ environment, store: store.name, stored });
    } catch (error) {
      onMiss(environment, error);
    }
  }
  loadEnvFiles();
  return found;
}

/** Where a store cannot be asked, this warns, and gives none. */
export async function publishedRules(key: string): Promise<Published[]> {
  const file = readStateFile();
  const troubles = new Set<string>();
  const found = await readEachStore(file, (environment, error) => {
    if (error) troubles.add(messageOf(error));
    else if (markIn(file, environment, key).hash)
      troubles.add(
        "This flag was published to a store, and none is configured here.",
      );
  });
  for (const trouble of troubles) {
    warn(
      `${trouble}\n  The store may have a rule for "${key}", even a kill. Look there before you deploy.`,
    );
  }
  return found
    .map(({ store, environment, stored }) => ({
      store,
      environment,
      rule: entryIn(stored, environment, key),
    }))
    .filter(({ rule }) => rule !== undefined);
}
