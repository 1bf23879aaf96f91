// Where state is kept when it must change without a deploy.

import { within } from "./deadline";
import { messageOf } from "./errors";

/** Holds one document in the format of flags.state.json. Only `read` is needed. */
export interface FlagStore {
  /** Shown in messages, so it holds no secret. Equal names share a connection. */
  name: string;
  /** The document's text, or `undefined` if there is none yet. */
  read(signal: AbortSignal): Promise<string | undefined>;
  /**
   * Atomically writes `next` if the store still holds `expected`, and says
   * whether it did. `warn` is for trouble that did not stop the write.
   */
  write?(
    next: string,
    expected: string | undefined,
    warn?: (message: string) => void,
  ): Promise<boolean>;
  /** Calls back when the document may have changed, until `close`. */
  watch?(onChange: () => void): void;
  close?(): void;
  /** Loads the store's own code. Time spent here counts against no deadline. */
  load?(): Promise<unknown>;
  /** Unless set: 5,000 ms. */
  pollMs?: number | undefined;
  /** Polls cost money, so an idle process closes the store until its next read. */
  metered?: boolean | undefined;
}

export const POLL_MS = 5_000;
export const PATIENCE_MS = 5_000;

/** Gives up on a store that hangs, even if it ignores its signal. */
export async function readStore(store: FlagStore): Promise<string | undefined> {
  await store.load?.();
  const controller = new AbortController();
  return within(PATIENCE_MS, store.read(controller.signal), () => {
    controller.abort();
    throw new Error(`no answer within ${PATIENCE_MS} ms`);
  });
}

/** As `expected`, it stands for content that is too large, or is not text. */
export const UNREADABLE = "\0unreadable";

/** Marks what `check` throws as a fault of the content, which a write can mend. */
export function orUnreadable<T>(check: () => T): T {
  try {
    return check();
  } catch (cause) {
    throw Object.assign(new Error(messageOf(cause)), { code: UNREADABLE });
  }
}

export function isUnreadable(error: unknown): boolean {
  return error instanceof Error && "code" in error && error.code === UNREADABLE;
}
