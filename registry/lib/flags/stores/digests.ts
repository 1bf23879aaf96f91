// Reads and swaps a document by its digest, so that the old text is never sent back.

import { type FlagStore, orUnreadable, UNREADABLE } from "../engine/store";

export interface Held {
  /** Empty if there is no document. */
  digest: string;
  /** Called only for a digest that is new. It throws if the content is no document. */
  text(): string;
}

export interface Database {
  /** It may leave the text out if the digest is the `known` one. */
  get(known: string, signal?: AbortSignal): Promise<Held>;
  /** Atomically writes `next` if the digest is still this one. */
  swap(
    next: string,
    digest: string,
    warn?: (message: string) => void,
  ): Promise<boolean>;
}

interface Seen {
  digest: string;
  text?: string;
  problem?: Error;
}

export function byDigest(
  database: Database,
): Required<Pick<FlagStore, "read" | "write">> {
  let last: Seen = { digest: "" };

  async function look(signal?: AbortSignal): Promise<Seen> {
    const known = last;
    const held = await database.get(known.digest, signal);
    last = held.digest === known.digest ? known : open(held);
    return last;
  }

  return {
    async read(signal) {
      const { text, problem } = await look(signal);
      if (problem) throw problem;
      return text;
    },
    async write(next, expected, warn) {
      const { text, digest } = last.text === expected ? last : await look();
      return text === expected && database.swap(next, digest, warn);
    },
  };
}

function open(held: Held): Seen {
  const { digest } = held;
  try {
    return digest
      ? { digest, text: orUnreadable(() => held.text()) }
      : { digest };
  } catch (problem) {
    return { digest, text: UNREADABLE, problem: problem as Error };
  }
}
