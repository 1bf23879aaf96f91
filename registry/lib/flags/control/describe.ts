// Says in words what a rule serves, and for whom a condition holds.

import { Conditions, type Segments } from "../engine/condition";
import type { AnyFlag } from "../engine/definition";
import { operatorsOf } from "../engine/operators";
import { PlannedFlag } from "../engine/planned-flag";
import {
  type Offer,
  type Rule,
  ruleProblem,
  shareAt,
  type Target,
} from "../engine/rule";
import { isKill } from "../engine/state";
import { isList, isRecord, show } from "../engine/values";

/** It reads the resolver's own plan, so it cannot tell another story. */
export function describeRule(
  definition: AnyFlag,
  written: unknown,
  segments?: Segments,
  now = Date.now(),
): string {
  return describePlanned(planned(definition, written, segments), now);
}

export function describePlanned(flag: PlannedFlag, now: number): string {
  const off = show(flag.offValue);
  const coded = codedBy(flag);
  if (flag.killed) return `killed: everyone gets ${off}`;
  if (!flag.rule) return `everyone gets ${coded}`;
  const { users, leavesOthers, problem, written: rule } = flag.rule;
  if (problem) return `everyone gets ${off}, because ${problem}`;

  const given = givenBy(flag, rule);
  const listed = users && count(users.size, "listed user");
  const share = describeShare(flag, rule, now);
  const targets = rule.targets?.map((one) => targetOf(flag, one)) ?? [];
  const picked = targets.length > 0 ? [share] : [listed, share];
  const whom = picked.filter(Boolean).join(" and ");
  const rest = share ? off : leavesOthers ? coded : given;
  const parts = [
    targets.length > 0 && listed && `${given} for ${listed}`,
    ...targets,
    whom && `${given} for ${whom}`,
  ].filter(Boolean);
  const served =
    parts.length === 0
      ? `everyone gets ${rest}`
      : `${parts.join("; ")}; all others get ${rest}`;
  const window = windowOf(rule).join(" ");
  return window ? `${window}, ${served}; at other times, ${coded}` : served;
}

/** Such as: false where country is "DE" or "AT". */
export function describeTarget(definition: AnyFlag, target: Target): string {
  return targetOf(planned(definition), target);
}

/** A rule in few words, for a table. */
export function summarizeRule(written: unknown, now = Date.now()): string {
  if (written === undefined) return "no rule";
  if (isKill(written)) return "killed";
  if (ruleProblem(written)) return "bad rule";
  const rule = written as Rule;
  const { value, split, users, targets, ramp } = rule;
  const share = shareAt(rule, now);
  const parts = [
    targets && count(targets.length, "target"),
    value !== undefined && show(value),
    split && `split ${Object.values(split).join("/")}`,
    share !== undefined && `${share}%`,
    ramp && now < Date.parse(ramp.end) && `ramping to ${ramp.to}%`,
    users && `${users.length} listed`,
    ...windowOf(rule),
  ];
  return parts.filter(Boolean).join(", ") || "on";
}

export function describeCondition(condition: unknown): string {
  if (!isRecord(condition)) return show(condition);
  const members = Object.entries(condition);
  const parts = members.flatMap(([name, member]) => {
    if (name === "segment") return `they are in the segment ${show(member)}`;
    if (name === "not") return `not (${describeCondition(member)})`;
    if (name !== "any") return describeAttribute(name, member);
    const either = [member].flat().map(describeCondition).join(", or ");
    return members.length > 1 ? `(${either})` : either;
  });
  return parts.join(" and ");
}

export const VERBS = new Map([
  ["in", "is"],
  ["notIn", "is not"],
  ["gt", "is above"],
  ["gte", "is at least"],
  ["lt", "is below"],
  ["lte", "is at most"],
  ["startsWith", "starts with"],
  ["endsWith", "ends with"],
  ["before", "is before"],
  ["after", "is after"],
  ["version", "is a version"],
]);

function describeAttribute(path: string, written: unknown): string {
  const { ignoreCase, ...operators } = operatorsOf(written);
  const parts = Object.entries(operators).map(([name, operand]) => {
    if (name === "exists") return operand ? "exists" : "is missing";
    return `${VERBS.get(name) ?? name} ${oneOf(operand)}`;
  });
  return `${path} ${parts.join(" and ")}${ignoreCase ? " (in any case)" : ""}`;
}

function oneOf(operand: unknown): string {
  if (!isList(operand)) return show(operand);
  if (operand.length > 0 && operand.length <= 5)
    return operand.map(show).join(" or ");
  return `one of ${count(operand.length, "listed value")}`;
}

function planned(
  definition: AnyFlag,
  rule?: unknown,
  segments?: Segments,
): PlannedFlag {
  const conditions = new Conditions(segments);
  return new PlannedFlag(definition, 0, rule, () => undefined, conditions);
}

function targetOf(flag: PlannedFlag, target: Target): string {
  const share = describeShare(flag, target, 0);
  const where = `where ${describeCondition(target.when)}`;
  const given = givenBy(flag, target);
  return share
    ? `${given} for ${share} ${where}, and ${show(flag.offValue)} for the rest of them`
    : `${given} ${where}`;
}

function givenBy(flag: PlannedFlag, { value, split }: Offer): string {
  if (split) {
    const weights = Object.entries(split).map(
      ([variant, weight]) => `${show(variant)} ${weight}`,
    );
    return `a split (${weights.join(", ")})`;
  }
  if (value === undefined) return flag.isBoolean ? "true" : codedBy(flag);
  try {
    return show(flag.constant("value", value));
  } catch {
    return show(value);
  }
}

function codedBy({ decides, byDefault }: PlannedFlag): string {
  return decides
    ? "what its code decides"
    : `the default, ${show(byDefault.value)}`;
}

function describeShare(
  { by }: PlannedFlag,
  rule: Rule,
  now: number,
): string | undefined {
  const { rollout = 0, ramp } = rule;
  const share = shareAt(rule, now);
  if (share === undefined) return undefined;
  if (!ramp) return `${share}% of ${by}s`;
  return `${share}% of ${by}s now (a ramp from ${rollout}% at ${ramp.start} to ${ramp.to}% at ${ramp.end})`;
}

function windowOf({ from, until }: Rule): string[] {
  return [from ? `from ${from}` : [], until ? `until ${until}` : []].flat();
}

function count(amount: number, noun: string): string {
  return `${amount} ${noun}${amount === 1 ? "" : "s"}`;
}
