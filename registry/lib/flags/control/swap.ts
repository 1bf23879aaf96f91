// Reads a store's document, and replaces it unless someone else wrote first.

import { within } from "../engine/deadline";
import { checkSize, MAX_BYTES, parseState } from "../engine/document";
import { messageOf } from "../engine/errors";
import { NewerVersionError, STATE_VERSION, type State } from "../engine/state";
import {
  type FlagStore,
  isUnreadable,
  readStore,
  UNREADABLE,
} from "../engine/store";
import { fitted, HISTORY_BYTES, historyIn } from "./history";
import { bytesOf, printJson } from "./json";

const WRITE_PATIENCE_MS = 10_000;

export interface Reading {
  stored: State;
  text: string | undefined;
  /** What is wrong with a document that counts as empty. */
  problem?: string;
}

/** With `force`, a document that is spoiled counts as an empty one. */
export async function readStored(
  store: FlagStore,
  { force }: { force?: boolean | undefined } = {},
): Promise<Reading> {
  const empty = { version: STATE_VERSION, environments: {} };
  function spoiled(error: unknown, text: string | undefined): Reading {
    const problem = `${store.name}: ${sentenceOf(error)}`;
    if (error instanceof NewerVersionError) throw new Error(problem);
    if (force) return { stored: empty, text, problem };
    throw new Error(`${problem} flags apply --force replaces it.`);
  }

  let text: string | undefined;
  try {
    text = await readStore(store);
  } catch (error) {
    if (isUnreadable(error)) return spoiled(error, UNREADABLE);
    throw new Error(`${store.name} could not be read: ${sentenceOf(error)}`);
  }
  try {
    return { stored: text ? parseState(text) : empty, text };
  } catch (error) {
    return spoiled(error, text);
  }
}

/** Says whether the store still held what was read. `isOurs` knows the change in a later state. */
export async function swap(
  store: FlagStore,
  next: string,
  { text }: Reading,
  isOurs: (stored: State) => boolean,
  warn: (message: string) => void,
): Promise<boolean> {
  if (!store.write) {
    throw new Error(
      `${store.name} is read-only. Upload flags.state.json there yourself.`,
    );
  }
  try {
    return await within(
      WRITE_PATIENCE_MS,
      store.write(next, text, warn),
      () => {
        throw new Error(`no answer within ${WRITE_PATIENCE_MS} ms`);
      },
    );
  } catch (error) {
    // Only the answer may have been lost, so ask before calling it a failure.
    const later = await readStored(store).catch(() => undefined);
    if (later && isOurs(later.stored)) return true;
    throw new Error(
      `The state could not be published to ${store.name}: ${sentenceOf(error)}`,
    );
  }
}

/** A server's own message may have its full stop already. */
function sentenceOf(error: unknown): string {
  return messageOf(error).replace(/\.?$/, ".");
}

/**
 * The text for a store. History gives way first, and then the layout. Only a kill
 * may take the last of the room, so that one always fits.
 */
export function documentOf(state: State, mayFill: boolean): string {
  const bare = { ...state, history: undefined };
  const room = MAX_BYTES - bytesOf(printJson(bare, 3)) - 100;
  if (room < 0) {
    const compact = JSON.stringify(bare);
    checkSize(bytesOf(compact) + (mayFill ? 0 : HISTORY_BYTES));
    return compact;
  }
  const history = fitted(historyIn(state), Math.min(room, HISTORY_BYTES));
  return printJson(history.length > 0 ? { ...bare, history } : bare, 3);
}
