// Finds the store that the app would use in an environment.

import { messageOf } from "../../engine/errors";
import type { FlagStore } from "../../engine/store";
import type { FlagsConfig } from "../../kit";
import { storeOf } from "../../server/settings";
import { warn } from "../output";
import {
  allowServerOnly,
  envFilesOf,
  loadEnvFiles,
  refuseExit,
} from "../project/environment";
import { paths, requireFromApp, shown } from "../project/paths";
import { dependents } from "../project/workspace";

export function loadConfig(): FlagsConfig {
  const allowExit = refuseExit();
  try {
    allowServerOnly();
    return (requireFromApp(paths.config) as { default: FlagsConfig }).default;
  } catch (error) {
    const [problem] = messageOf(error).split("\nRequire stack");
    throw new Error(`${shown(paths.config)} does not load: ${problem}`);
  } finally {
    allowExit();
  }
}

/**
 * Loads that environment's .env files, or with none goes by those that are loaded.
 * A package of flags that names no store takes the one that its apps name.
 */
export function findStore(environment?: string): FlagStore | undefined {
  if (environment === undefined) return namedStore();
  const failures: unknown[] = [];
  function storeFrom(folder: string): FlagStore | undefined {
    loadEnvFiles(environment, folder);
    try {
      return namedStore();
    } catch (error) {
      // A config may refuse to load without the variables that only an app has.
      failures.push(error);
      return undefined;
    }
  }

  const own = storeFrom(paths.root);
  if (own) return own;
  const folders = new Map<string, string>();
  for (const { folder } of dependents()) {
    const store = storeFrom(folder);
    if (store) folders.set(store.name, folder);
  }
  if (folders.size > 1) {
    const list = [...folders].map(
      ([name, folder]) => `${shown(folder)} has ${name}`,
    );
    throw new Error(
      `The apps name different stores: ${list.join(", and ")}. Run this once for each, with FLAGS_ENV_FILE set to its .env file.`,
    );
  }
  const [folder = paths.root] = folders.values();
  if (folders.size === 0 && failures.length > 0) throw failures[0];
  return storeFrom(folder);
}

export function requireStore(environment: string): FlagStore {
  const store = findStore(environment);
  if (store) return store;
  const names = envFilesOf(environment).map(shown).join(", ");
  const apps = dependents().map(({ folder }) => ` and in ${shown(folder)}`);
  throw new Error(
    `There is no store. Set FLAGS_STORE_URL, or \`store\` in flags.config.ts. The variables came from the shell, and from ${names}${apps.length > 0 ? " here" : ""}${apps.join("")}; FLAGS_ENV_FILE names another file.`,
  );
}

let hasWarned = false;

function namedStore(): FlagStore | undefined {
  try {
    return storeOf(loadConfig());
  } catch (error) {
    // The config may import half of the app, and a kill cannot wait for that to be mended.
    const named = storeOf({});
    if (!named) throw error;
    if (!hasWarned) warn(`${messageOf(error)}\n  Going by FLAGS_STORE_URL.`);
    hasWarned = true;
    return named;
  }
}
