// Takes the store's changes into a checkout's file, and loses no kill on the way.

import type { State } from "../engine/state";
import {
  type Checkout,
  hasSeen,
  isConsolesAlone,
  isLeftBehind,
  meansToLift,
  withEdits,
  withSeen,
} from "./checkout";
import { withFields } from "./edits";
import {
  type Difference,
  differences,
  entryIn,
  keysOf,
  kills,
  segmentKeysOf,
  withDifferences,
} from "./entries";
import { markIn } from "./marks";
import { switchIn } from "./stamps";

export interface Pulled {
  file: State;
  taken: Difference[];
  notes: string[];
}

export function pull(
  checkout: Checkout,
  stored: State,
  options: { keys?: string[] | undefined; force?: boolean | undefined } = {},
): Pulled {
  const { file, environment } = checkout;
  const wanted = options.keys ?? keysOf(environment, file, stored);
  const lacking = segmentKeysOf(stored, environment, wanted).filter(
    (key) => entryIn(file, environment, key) === undefined,
  );
  const keys = [...new Set([...wanted, ...lacking])].filter(
    (key) => !isLeftBehind(checkout, stored, key),
  );
  const taken: Difference[] = [];
  const notes: string[] = [];
  const revivals: string[] = [];

  for (const one of differences(file, stored, environment, keys)) {
    const { key, before: ours, after: theirs } = one;
    const mark = markIn(file, environment, key);
    const last = switchIn(stored, environment, key);
    const withKill = (rule: unknown): Difference => ({
      ...one,
      after: withFields(rule, { enabled: false }),
    });

    if (options.force) {
      taken.push(one);
    } else if (hasSeen(checkout, stored, key)) {
      // The store has nothing new, so the difference is this checkout's own.
      const lifts = last.isKill && !kills(key, ours);
      if (lifts && !meansToLift(checkout, stored, key)) {
        taken.push(withKill(ours));
        continue;
      }
      if (lifts) revivals.push(key);
      notes.push(`kept your unpublished edit of ${key}`);
    } else if (
      !kills(key, ours) ||
      last.isKill ||
      (mark.isKill && last.time >= mark.time) ||
      isConsolesAlone(checkout, stored, key)
    ) {
      taken.push(one);
    } else {
      taken.push(withKill(theirs));
      notes.push(
        `kept your kill of ${key}, which the store lacks. Apply it, or run flags revive`,
      );
    }
  }

  const next = withDifferences(file, environment, taken);
  const seen = withSeen({ ...checkout, file: next }, stored, keys);
  // A revival that waits must stay later than the kill, whose time the file now has.
  const again = revivals
    .filter((key) => !markIn(seen, environment, key).isRevival)
    .map((key) => ({
      key,
      intent: "revive" as const,
      to: (rule: unknown) => rule,
    }));
  return { file: withEdits(seen, environment, again), taken, notes };
}
