// Finds what a condition refers to. It takes malformed ones too.

import type { Segments } from "../engine/condition";
import { own } from "../engine/state";
import { isList, isRecord } from "../engine/values";

/** The `when` of each of a rule's targets. */
export function conditionsOf(rule: unknown): unknown[] {
  const targets = isRecord(rule) && isList(rule.targets) ? rule.targets : [];
  return targets.map((target) => (isRecord(target) ? target.when : undefined));
}

/** The segments that a rule needs, directly or not, whether or not they exist. */
export function segmentsOf(rule: unknown, segments?: Segments): string[] {
  return segmentsIn({ any: conditionsOf(rule) }, segments);
}

export function segmentsIn(condition: unknown, segments?: Segments): string[] {
  const names = new Set(namesIn(condition));
  for (const name of names) {
    for (const inner of namesIn(own(segments, name))) names.add(inner);
  }
  return [...names];
}

/** Each attribute's path and what is asked of it, here and in the segments named. */
export function attributesIn(
  condition: unknown,
  segments?: Segments,
): [string, unknown][] {
  const named = segmentsIn(condition, segments).map((name) =>
    own(segments, name),
  );
  return [condition, ...named]
    .flatMap(membersIn)
    .filter(([name]) => name !== "segment");
}

function namesIn(condition: unknown): string[] {
  return membersIn(condition).flatMap(([name, member]) =>
    name === "segment" && typeof member === "string" ? member : [],
  );
}

/** All members at any depth, but `any` and `not` themselves. */
function membersIn(condition: unknown): [string, unknown][] {
  const members: [string, unknown][] = [];
  const open = [condition];
  for (const one of open) {
    for (const [name, member] of isRecord(one) ? Object.entries(one) : []) {
      if (name !== "any" && name !== "not") members.push([name, member]);
      else for (const part of [member].flat()) open.push(part);
    }
  }
  return members;
}
