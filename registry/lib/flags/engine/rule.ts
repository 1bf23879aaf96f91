// The format of one flag's rule.

import { isPercentage } from "./bucket";
import type { Condition } from "./condition";
import { type Share, shareOf } from "./ramp";
import { own } from "./state";
import { areWeights } from "./targeting";
import { A_TIME, isTime } from "./time";
import { isList, isRecord, show } from "./values";

/** What a rule or a target gives, and to how many. */
export interface Offer {
  value?: unknown;
  /** Weights by variant, in place of `value`. */
  split?: Record<string, number> | undefined;
  rollout?: number | undefined;
}

export interface Target extends Offer {
  when: Condition;
}

/** Moves the share from `rollout`, or 0, at `start` to `to` at `end`. */
export interface Ramp {
  to: number;
  start: string;
  end: string;
}

export interface Rule extends Offer {
  /** `false` kills the flag. */
  enabled?: boolean | undefined;
  users?: (string | number)[] | undefined;
  targets?: Target[] | undefined;
  ramp?: Ramp | undefined;
  from?: string | undefined;
  until?: string | undefined;
}

type Fields = Record<string, [(value: unknown) => boolean, string]>;

const A_PERCENTAGE = "a number from 0 to 100, in steps of 0.01";

const OFFER: Fields = {
  value: [() => true, "the flag's value"],
  split: [
    (value) => isRecord(value) && areWeights(value),
    'whole weights that add up to more than 0, such as {"a":80,"b":20}',
  ],
  rollout: [isPercentage, A_PERCENTAGE],
};

const RULE: Fields = {
  enabled: [(value) => typeof value === "boolean", "true or false"],
  ...OFFER,
  users: [isIdList, 'a list of ids, such as ["u_42"]'],
  targets: [isList, "a list of targets"],
  ramp: [isRecord, 'an object with "to", "start" and "end"'],
  from: [isTime, A_TIME],
  until: [isTime, A_TIME],
};

const TARGET: Fields = { when: [isRecord, "a condition"], ...OFFER };

const RAMP: Fields = {
  to: [isPercentage, A_PERCENTAGE],
  start: [isTime, A_TIME],
  end: [isTime, A_TIME],
};

function isIdList(value: unknown): boolean {
  const isId = (id: unknown): boolean =>
    typeof id === "string" ? id !== "" : Number.isSafeInteger(id);
  return isList(value) && value.every(isId);
}

/** What is wrong with a rule's shape, if anything. Planning checks its conditions. */
export function ruleProblem(rule: unknown): string | undefined {
  const problem = fieldsProblem(rule, RULE);
  if (problem) return problem;
  const { targets = [], ramp, from, until } = rule as Rule;
  if (from && until && Date.parse(from) >= Date.parse(until)) {
    return '"from" must be earlier than "until"';
  }
  for (const [index, target] of targets.entries()) {
    const inTarget = fieldsProblem(target, TARGET, ["when"]);
    if (inTarget) return `target ${index + 1}: ${inTarget}`;
  }
  if (!ramp) return undefined;
  const inRamp = fieldsProblem(ramp, RAMP, Object.keys(RAMP));
  if (inRamp) return `the ramp: ${inRamp}`;
  return Date.parse(ramp.start) < Date.parse(ramp.end)
    ? undefined
    : 'the ramp: "start" must be earlier than "end"';
}

function fieldsProblem(
  written: unknown,
  fields: Fields,
  required: string[] = [],
): string | undefined {
  const names = Object.keys(fields).join(", ");
  // An empty rule is what deleting a kill by hand leaves. It must not mean "on".
  if (!isRecord(written) || Object.keys(written).length === 0) {
    return `there must be one or more of ${names}`;
  }
  for (const name of [...Object.keys(written), ...required]) {
    const field = own(fields, name);
    if (!field) return `"${name}" is none of ${names}`;
    const [isValid, wanted] = field;
    if (isValid(written[name])) continue;
    const given = name in written ? show(written[name]) : "missing";
    return `"${name}" must be ${wanted}, not ${given.slice(0, 200)}`;
  }
  return written.value !== undefined && written.split
    ? '"split" stands in place of "value", so keep one of them'
    : undefined;
}

/** The rollout of a sound rule or target, with its ramp's times as numbers. */
export function shareIn({ rollout, ramp }: Rule): Share | undefined {
  if (rollout === undefined && !ramp) return undefined;
  return {
    percent: rollout ?? 0,
    ramp: ramp && {
      to: ramp.to,
      start: Date.parse(ramp.start),
      end: Date.parse(ramp.end),
    },
  };
}

/** The percentage that a sound rule takes at this time, if it has one. */
export function shareAt(rule: Rule, now: number): number | undefined {
  const share = shareIn(rule);
  return share && shareOf(share, now);
}
