// What a checkout knows of the store. It may replace only an entry that it has
// seen, as a Git push may replace only commits that it contains.

import { publishedAt, type State } from "../engine/state";
import type { Edit } from "./edits";
import { entryIn, isSame, kills, withDifferences } from "./entries";
import { type Mark, markIn, withMarks } from "./marks";
import {
  fingerprint,
  originIn,
  originOf,
  type Switch,
  stampOf,
  switchIn,
  timeAfter,
} from "./stamps";

export interface Checkout {
  file: State;
  environment: string;
  isFlag(key: string): boolean;
  /** The first 8 digits of a SHA-256, as marks have always had. */
  digest(text: string): string;
  /** The commit that is checked out. */
  head(): string | undefined;
  /** The state file as of a commit, if this checkout descends from it. */
  fileAt(commit: string): State | undefined;
  /** Whether a later commit reverts the kill that this commit has. */
  reverts(commit: string, key: string): boolean;
}

export function hasSeen(
  checkout: Checkout,
  stored: State,
  key: string,
): boolean {
  const { file, environment } = checkout;
  const hash = hashOf(checkout, stored, key);
  if (!hash) return true;
  const mark = markIn(file, environment, key);
  const last = switchIn(stored, environment, key);
  const { commit, base } = originOf(stored, environment, key);
  // The console's revival is news to a file with the kill, even if it left the old rule.
  if (base && mark.isKill && !last.isKill && last.time > mark.time)
    return false;
  if (hash.split(":")[0] === mark.hash?.split(":")[0]) return true;
  return base
    ? isPutBack(checkout, stored, key)
    : !!fileThatHad(checkout, stored, key, commit);
}

/** What the console changed and changed back is no news, unless the file took the change. */
function isPutBack(checkout: Checkout, stored: State, key: string): boolean {
  const { file, environment } = checkout;
  const { base, earlier } = originOf(stored, environment, key);
  if (switchIn(stored, environment, key).isKill) return false;
  if (base !== fingerprint(entryIn(stored, environment, key))) return false;
  const { hash } = markIn(file, environment, key);
  if (!earlier) return !hash;
  const then = fileThatHad(checkout, stored, key, originIn(earlier).commit);
  return !!then && markIn(then, environment, key).hash === hash;
}

/** The file as of this commit, if the entry that the store has now was in it. */
function fileThatHad(
  checkout: Checkout,
  stored: State,
  key: string,
  commit: string | undefined,
): State | undefined {
  const { environment } = checkout;
  const then = commit ? checkout.fileAt(commit) : undefined;
  const entry = entryIn(stored, environment, key);
  return then && isSame(entryIn(then, environment, key), entry)
    ? then
    : undefined;
}

/**
 * When a file may end a kill that it has seen: someone revived the flag after
 * that kill, or reverted the commit that published it. A merge does neither.
 */
export function meansToLift(
  checkout: Checkout,
  stored: State,
  key: string,
): boolean {
  const { file, environment } = checkout;
  const mark = markIn(file, environment, key);
  const { commit } = originOf(stored, environment, key);
  // CI writes nothing back, so the file knows such a kill by the time that it had there.
  const then = commit && checkout.fileAt(commit);
  const killedAt = then
    ? markIn(then, environment, key).time
    : publishedAt(stored, environment, key);
  if (mark.isRevival && mark.time > killedAt) return true;
  return !!then && !mark.isKill && checkout.reverts(commit, key);
}

/** Whether the console has changed an entry, and the file has not since they last agreed. */
export function isConsolesAlone(
  { file, environment }: Checkout,
  stored: State,
  key: string,
): boolean {
  const { base } = originOf(stored, environment, key);
  if (!base) return false;
  const { hash, time, isKill } = markIn(file, environment, key);
  if (isKill && time > publishedAt(stored, environment, key)) return false;
  const ours = fingerprint(entryIn(file, environment, key));
  return ours === base || ours === hash?.split(":")[1];
}

/** Whether this is the kill of a renamed or removed flag, which a rollback would need. */
export function isLeftBehind(
  checkout: Checkout,
  stored: State,
  key: string,
): boolean {
  const { file, environment } = checkout;
  return (
    switchIn(stored, environment, key).isKill &&
    entryIn(file, environment, key) === undefined &&
    !checkout.isFlag(key) &&
    // A kill that was never committed may be meant for the flag under its new key too.
    (!!originOf(stored, environment, key).commit ||
      hasSeen(checkout, stored, key))
  );
}

/** The file, noting that it has seen these entries. It forgets no later kill or revival. */
export function withSeen(
  checkout: Checkout,
  stored: State,
  keys: string[],
): State {
  const { file, environment } = checkout;
  const marks = keys.map((key): [string, Mark] => {
    const ours = markIn(file, environment, key);
    const theirs = switchIn(stored, environment, key);
    const hash = hashOf(checkout, stored, key);
    if (ours.time <= theirs.time) return [key, { ...theirs, hash }];
    const isShared =
      theirs.isKill && kills(key, entryIn(file, environment, key));
    return [key, { ...ours, hash, isKill: ours.isKill || isShared }];
  });
  return withMarks(file, environment, marks);
}

/** The file with these edits, and a mark for each kill or revival among them. */
export function withEdits(
  file: State,
  environment: string,
  edits: Edit[],
  published?: State,
): State {
  function lastSwitch({ key, follows }: Edit): Switch {
    const mark = markIn(file, environment, key);
    return follows && follows.time > mark.time ? follows : mark;
  }
  const list = edits.map((edit) => {
    const before = entryIn(file, environment, edit.key);
    const { time, isKill } = lastSwitch(edit);
    // A kill that was typed into the file has no time, and a ramp goes back to its start.
    const untimed = edit.intent === "revive" && kills(edit.key, before);
    const killedAt = isKill ? time : untimed ? 0 : undefined;
    return { key: edit.key, after: edit.to(before, killedAt) };
  });
  const marks = edits.flatMap((edit): [string, Mark][] => {
    const { key, intent } = edit;
    if (!intent) return [];
    const { hash } = markIn(file, environment, key);
    const last = Math.max(lastSwitch(edit).time, 0);
    const isKill = intent === "kill";
    // A revival comes just after the kill that it means, so it lifts none that follows.
    const next = isKill ? timeAfter(last) : last + 1;
    const time = published ? publishedAt(published, environment, key) : next;
    return [[key, { time, hash, isKill, isRevival: !isKill }]];
  });
  return withMarks(
    withDifferences(file, environment, list),
    environment,
    marks,
  );
}

/** The stamp tells a second kill from the first. The entry shows an edit by hand. */
function hashOf(
  checkout: Checkout,
  stored: State,
  key: string,
): string | undefined {
  const stamp = stampOf(stored, checkout.environment, key);
  const entry = entryIn(stored, checkout.environment, key);
  if (stamp === undefined && entry === undefined) return undefined;
  const { base, earlier } = originIn(stamp);
  // A rule that the console puts back has its old hash again. A kill never does.
  const counted = base && !kills(key, entry) ? earlier : stamp;
  const hash = checkout.digest(JSON.stringify([counted, entry]));
  // The fingerprint later shows whether the file has changed what it took from the console.
  return base ? `${hash}:${fingerprint(entry)}` : hash;
}
