// The CLI's way to the store: read it, and change it without losing another's change.

import { within } from "../../engine/deadline";
import { checkSize, parseState } from "../../engine/document";
import { messageOf } from "../../engine/errors";
import {
  NewerVersionError,
  STATE_VERSION,
  type State,
} from "../../engine/state";
import { type FlagStore, readStore } from "../../engine/store";
import type { FlagsConfig } from "../../kit";
import { storeOf } from "../../server/settings";
import { allowServerOnly } from "../project/environment";
import { paths, requireFromApp, shown } from "../project/paths";
import { printJson } from "./file";

const WRITE_PATIENCE_MS = 10_000;
const ATTEMPTS = 50;

export function loadConfig(): FlagsConfig {
  try {
    allowServerOnly();
    return requireFromApp(paths.config).default;
  } catch (error) {
    throw new Error(
      `${shown(paths.config)} does not load: ${messageOf(error)}`,
    );
  }
}

export function findStore(): FlagStore | undefined {
  try {
    return storeOf(loadConfig());
  } catch (error) {
    // The config may import half of the app, and a kill cannot wait for that to be mended.
    const named = storeOf({});
    if (!named) throw error;
    console.error(`⚠ ${messageOf(error)}\n  Going by FLAGS_STORE_URL.`);
    return named;
  }
}

export function requireStore(): FlagStore {
  const store = findStore();
  if (store) return store;
  throw new Error(
    "There is no store. Set FLAGS_STORE_URL, or `store` in flags.config.ts.",
  );
}

/** With `force`, a document that is spoiled counts as an empty one. */
export async function readStored(
  store: FlagStore,
  { force }: { force?: boolean } = {},
): Promise<{ stored: State; text: string | undefined }> {
  const empty = { version: STATE_VERSION, environments: {} };
  const text = await readStore(store).catch((error) => {
    throw new Error(`${store.name} could not be read: ${messageOf(error)}.`);
  });
  try {
    return { stored: text ? parseState(text) : empty, text };
  } catch (error) {
    if (error instanceof NewerVersionError)
      throw new Error(`${store.name}: ${error.message}.`);
    if (force) return { stored: empty, text };
    throw new Error(
      `${store.name}: ${messageOf(error)}. flags apply --force replaces it.`,
    );
  }
}

/** Writes what `edit` makes of the store's state, starting over if someone else wrote first. */
export async function updateStore(
  store: FlagStore,
  edit: (stored: State) => State,
  options: { force?: boolean },
): Promise<State> {
  if (!store.write) {
    throw new Error(
      `${store.name} is read-only. Upload ${shown(paths.state)} there yourself.`,
    );
  }
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const { stored, text } = await readStored(store, options);
    const edited = edit(stored);
    if (edited === stored) return stored;
    const next = printJson(edited, 3);
    try {
      checkSize(Buffer.byteLength(next));
      const isWritten = await within(
        WRITE_PATIENCE_MS,
        store.write(next, text),
        () => {
          throw new Error("no answer, so the change may or may not be there");
        },
      );
      if (isWritten) return edited;
    } catch (error) {
      throw new Error(
        `The state could not be published to ${store.name}: ${messageOf(error)}.`,
      );
    }
  }
  throw new Error(
    `${store.name} kept changing. Nothing was published; try again.`,
  );
}
