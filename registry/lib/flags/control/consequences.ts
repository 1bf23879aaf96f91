// What a sound rule does that its author may not expect.

import type { AnyFlag } from "../engine/definition";
import { PlannedFlag } from "../engine/planned-flag";
import { type Offer, type Rule, ruleProblem } from "../engine/rule";
import { isKill } from "../engine/state";
import { areWeights, targetingOf, variantPicker } from "../engine/targeting";
import { isRecord } from "../engine/values";
import { describeCondition } from "./describe";
import { asRule, isSpecific } from "./edits";
import { isSame } from "./entries";

type Weights = Record<string, number>;

const MOST_TRIED = 100_000;

export function consequencesOf(
  flag: AnyFlag,
  before: unknown,
  after: unknown,
): string[] {
  const targeting = targetingOf(flag);
  const rule = asRule(after);
  const notes: string[] = [];

  const hasAudience = !!flag.decide && (!targeting || !!targeting.when);
  const admitted = hasAudience && !isKill(rule) ? admittedBy(flag, rule) : [];
  if (admitted.length > 0) {
    notes.push(
      `This rule outranks the \`${targeting ? "when" : "decide"}\` of "${flag.key}": whatever that says, it lets in ${admitted.join("; ")}. For a limit that no rule can widen, put a function in \`requires\`.`,
    );
  }

  if (rule.ramp && !rule.rollout && wasForAll(flag, before)) {
    notes.push(
      `"${flag.key}" was on for everyone, and this ramp starts at 0%. To ramp down, set its rollout to 100 first.`,
    );
  }
  return [...notes, ...movesOf(flag, before, after)];
}

/** How many get another variant. With no rule, the weights are those in the code. */
export function movesOf(
  flag: AnyFlag,
  before: unknown,
  after: unknown,
): string[] {
  const targeting = targetingOf(flag);
  const [old, rule] = [asRule(before), asRule(after)];
  const notes: string[] = [];
  const coded = targeting && "weights" in targeting && targeting.weights;
  const oldTargets = Array.isArray(old.targets) ? old.targets : [];
  const splits: [unknown, unknown, string][] = [
    [old.split ?? coded, rule.split ?? rule.value ?? coded, ""],
    ...(rule.targets ?? []).map(
      ({ when, split }, index): [unknown, unknown, string] => [
        oldTargets.find((one) => isRecord(one) && isSame(one.when, when))
          ?.split,
        split,
        ` in target ${index + 1}`,
      ],
    ),
  ];
  for (const [from, to, place] of splits) {
    if (!isWeights(from) || !isWeights(to)) continue;
    if (JSON.stringify(from) === JSON.stringify(to)) continue;
    notes.push(
      `The new weights of "${flag.key}" move about ${movedShare(from, to)}% of ${targeting?.by ?? "user"}s${place} to another variant.`,
    );
  }
  return notes;
}

function wasForAll(flag: AnyFlag, before: unknown): boolean {
  if (before === undefined) return !flag.decide && flag.defaultValue === true;
  if (isKill(before) || ruleProblem(before)) return false;
  return admittedBy(flag, asRule(before)).includes("everyone");
}

/** Those to whom the rule serves a value of its own, other than the off value. */
function admittedBy(flag: AnyFlag, rule: Rule): string[] {
  const { isBoolean, offValue, by } = new PlannedFlag(
    flag,
    0,
    undefined,
    () => undefined,
  );
  const serves = ({ value, split }: Offer): boolean =>
    value === undefined ? isBoolean || !!split : !isSame(value, offValue);
  const { users, targets = [], ramp, rollout } = rule;

  const admitted = targets
    .filter((target) => serves(target) && target.rollout !== 0)
    .map(({ when, rollout: share }) => {
      const who = share === undefined ? "those" : `${share}% of those`;
      return `${who} for whom ${describeCondition(when)}`;
    });
  if (!serves(rule)) return admitted;
  if (users?.length) admitted.unshift("the listed users");
  const hasOffer = rule.value !== undefined || rule.split !== undefined;
  const isForAll = !isSpecific(rule) || (hasOffer && !users);
  const share = ramp ? Math.max(ramp.to, rollout ?? 0) : rollout;
  if (share) admitted.push(`${ramp ? "up to " : ""}${share}% of all ${by}s`);
  if (share === undefined && isForAll) admitted.push("everyone");
  return admitted;
}

function isWeights(value: unknown): value is Weights {
  return isRecord(value) && areWeights(value);
}

/** In percent. A variant goes by a hash's remainder, so a new total reshuffles them too. */
export function movedShare(from: Weights, to: Weights): number {
  const total = (weights: Weights): number =>
    Object.values(weights).reduce((sum, weight) => sum + weight);
  const [pickOld, pickNew] = [variantPicker(from), variantPicker(to)];
  const [oldNames, newNames] = [Object.keys(from), Object.keys(to)];
  // All pairs of remainders come round within this many hashes. Too many are sampled.
  const period = total(from) * total(to);
  const count = Math.min(period, MOST_TRIED);
  let moved = 0;
  for (let step = 0; step < count; step++) {
    const hash = count < period ? Math.imul(step, 0x9e3779b1) >>> 0 : step;
    if (oldNames[pickOld(hash)] !== newNames[pickNew(hash)]) moved++;
  }
  return Math.round((100 * moved) / count);
}
