// Makes the edits that copy rules from one environment to another.

import { isKill, type State } from "../engine/state";
import { type Edit, withFields, withoutKill } from "./edits";
import { entryIn, isSame, segmentKey, segmentsFor } from "./entries";
import { segmentsOf } from "./segments";
import { setSegment } from "./targeting-edits";

export interface Promotion {
  edits: Edit[];
  notes: string[];
}

/** A kill belongs to its environment, so none is carried, and none is lifted. */
export function promote(
  file: State,
  keys: string[],
  from: string,
  to: string,
): Promotion {
  const notes: string[] = [];
  const edits = keys.map((key): Edit => {
    const rule = entryIn(file, from, key);
    if (isKill(rule))
      notes.push(`The kill of ${key} in ${from} is not carried.`);
    return {
      key,
      keepsKill: true,
      to: (before) =>
        isKill(before)
          ? withFields(rule, { enabled: false })
          : withoutKill(rule),
    };
  });

  // Where both have a segment, it is the destination's that counts, with all that it names.
  const segments = { ...segmentsFor(file, from), ...segmentsFor(file, to) };
  const needed = keys.flatMap((key) =>
    segmentsOf(entryIn(file, from, key), segments),
  );
  for (const name of new Set(needed)) {
    const [source, present] = [from, to].map((environment) =>
      entryIn(file, environment, segmentKey(name)),
    );
    if (present === undefined) edits.push(setSegment(name, source));
    else if (!isSame(source, present))
      notes.push(
        `${to} keeps its own segment ${name}, which differs from that of ${from}.`,
      );
  }
  return { edits, notes };
}
