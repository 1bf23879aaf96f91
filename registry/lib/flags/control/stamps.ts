// A stamp names the change that last wrote an entry in the store:
// "<time>-<id>", then "@<commit>" from a state file, or "(<earlier>)~<base>" from the app.

import { SaltedHash, utf8 } from "../engine/bucket";
import { own, publishedAt, type State } from "../engine/state";
import { canonical, entryIn, kills } from "./entries";

export interface Origin {
  /** With this in the stamp, CI needs to write nothing back. */
  commit?: string | undefined;
  /** The fingerprint of the entry from before the console or the hook took to changing it. */
  base?: string | undefined;
  /** The stamp from that time, if there was one. */
  earlier?: string | undefined;
}

/** As a base: the app only copied this entry into an empty store. */
export const COPIED = "copy";

/** The last kill or revival of a flag that a store or a file knows of. */
export interface Switch {
  time: number;
  isKill: boolean;
}

export type Intent = "kill" | "revive";

/**
 * The time for a new stamp. Only a kill or a revival advances it, and always past
 * what the store and the writer know, so that no clock can put one out of order.
 */
export function timeOf(
  stored: Switch,
  known: Switch,
  isKill: boolean,
  intent?: Intent,
): number {
  const latest = Math.max(stored.time, known.time, 0);
  if (intent) return timeAfter(latest);
  // One that the store lacks keeps its own time: it must outrank none that followed it.
  if (known.isKill === isKill && known.time > stored.time) return known.time;
  if (stored.isKill === isKill) return Math.max(stored.time, 0);
  return isKill ? timeAfter(latest) : latest + 1;
}

/** It passes `latest + 1` too, which a revival that waits in some file may have taken. */
export function timeAfter(latest: number): number {
  return Math.max(Date.now(), latest + 2);
}

export function switchIn(
  stored: State,
  environment: string,
  key: string,
): Switch {
  return {
    time: publishedAt(stored, environment, key),
    isKill: kills(key, entryIn(stored, environment, key)),
  };
}

export function newStamp(
  time: number,
  { commit, base, earlier }: Origin,
): string {
  const origin = base
    ? `(${earlier ?? ""})~${base}`
    : commit
      ? `@${commit}`
      : "";
  return `${time}-${crypto.randomUUID().slice(0, 8)}${origin}`;
}

export function stampOf(
  stored: State,
  environment: string,
  key: string,
): string | undefined {
  return own(own(stored.published, environment), key);
}

export function originOf(
  stored: State,
  environment: string,
  key: string,
): Origin {
  return originIn(stampOf(stored, environment, key));
}

export function originIn(stamp = ""): Origin {
  const [, commit, earlier, base] =
    /@([\da-f]+)$|\((.+)?\)~(\w+)$/.exec(stamp) ?? [];
  return { commit, base, earlier };
}

export function fingerprint(entry: unknown): string {
  return new SaltedHash("", 0).of(utf8(canonical(entry))).toString(16);
}
