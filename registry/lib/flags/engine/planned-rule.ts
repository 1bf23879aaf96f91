// A rule in the form that is quickest to follow: its values are parsed, its lists
// are sets, and its conditions are functions.

import { ROLLOUT_SEED, SaltedHash, SPLIT_SEED } from "./bucket";
import type { Conditions, Test } from "./condition";
import { messageOf } from "./errors";
import type { Outcome, PlannedFlag } from "./planned-flag";
import type { Share } from "./ramp";
import { type Offer, type Rule, ruleProblem, shareIn } from "./rule";
import { variantPicker } from "./targeting";
import { isRecord, isSame } from "./values";

export interface Rollout extends Share {
  hash: SaltedHash;
  /** For those whom it picks. With none, they go on to a split or to `decide`. */
  inside: Outcome | undefined;
  outside: Outcome;
}

export interface Split {
  hash: SaltedHash;
  pick: (hash: number) => number;
  variants: Outcome[];
}

export interface PlannedOffer {
  rollout: Rollout | undefined;
  split: Split | undefined;
  /** With no value and no split, the value is what `decide` says. */
  value: Outcome | undefined;
}

export interface PlannedTarget extends PlannedOffer {
  test: Test;
  /** The first words of its paths. */
  roots: string[];
  /** It gives the off value to all who match, and so to all who might. */
  excludes: boolean;
}

export interface PlannedRule extends PlannedOffer {
  written: Rule;
  window: { from: number; until: number } | undefined;
  users: Set<string> | undefined;
  targets: PlannedTarget[] | undefined;
  /** Whether its value is only for listed users, and all others go on to `decide`. */
  leavesOthers: boolean;
  /** Whether it can tell one context from another. */
  isPersonal: boolean;
  /** What is wrong with it. Such a rule gives everyone the off value. */
  problem: string | undefined;
}

/** Reports a bad rule, and passes it over unless it may have kept someone out. */
export function planRule(
  flag: PlannedFlag,
  written: unknown,
  conditions: Conditions,
): PlannedRule | undefined {
  try {
    const problem = ruleProblem(written);
    if (problem) throw new Error(`in its rule, ${problem}`);
    return planSoundRule(flag, written as Rule, conditions);
  } catch (error) {
    const problem = messageOf(error);
    flag.complain("state", `${problem}.`);
    const mayExclude =
      isRecord(written) && ("targets" in written || "ramp" in written);
    if (!mayExclude) return undefined;
    const empty = planSoundRule(flag, {}, conditions);
    return { ...empty, value: flag.withheld, problem };
  }
}

function planSoundRule(
  flag: PlannedFlag,
  written: Rule,
  conditions: Conditions,
): PlannedRule {
  const { users, targets, from, until } = written;
  const { rollout, split, value } = planOffer(flag, written, "rule's");
  const window = {
    from: from ? Date.parse(from) : -Infinity,
    until: until ? Date.parse(until) : Infinity,
  };
  const hasOnlyTargets = !!targets && !split && written.value === undefined;
  return {
    rollout,
    split,
    value,
    written,
    window: from || until ? window : undefined,
    // An editor may store "é" as one character or as two.
    users: users && new Set(users.map((id) => String(id).normalize())),
    targets: targets?.map((target, index) => {
      try {
        const offer = planOffer(flag, target, "target's");
        const { test, roots } = conditions.ofTarget(target.when);
        return {
          test,
          roots,
          excludes: excludes(flag, target, offer),
          ...offer,
        };
      } catch (error) {
        const place = `in its rule, target ${index + 1}`;
        throw new Error(`${place}: ${messageOf(error)}`);
      }
    }),
    leavesOthers: !rollout && (!!users || hasOnlyTargets),
    isPersonal: Boolean(users ?? rollout ?? split ?? targets?.[0]),
    problem: undefined,
  };
}

function planOffer(
  flag: PlannedFlag,
  offer: Rule,
  whose: string,
): PlannedOffer {
  const serve = (name: string, input: unknown): Outcome =>
    flag.serve(flag.constant(`${whose} ${name}`, input), "state");

  let split: Split | undefined;
  let value: Outcome | undefined;
  if (offer.split) {
    const variants = Object.keys(offer.split).map((name) =>
      serve("variant", name),
    );
    split = planSplit(offer.split, flag.salt, variants);
  } else if (offer.value !== undefined) value = serve("value", offer.value);
  else if (flag.isBoolean) value = flag.serve(true, "state");

  const share = shareIn(offer);
  const rollout = share && planRollout(share, flag.salt, value, flag.withheld);
  return { rollout, split, value };
}

function excludes(
  { offValue }: PlannedFlag,
  { rollout, split: weights = {} }: Offer,
  { value, split }: PlannedOffer,
): boolean {
  const shares = Object.values(weights);
  const served = split?.variants.filter((_, index) => shares[index]) ?? [value];
  return (
    rollout === 0 || served.every((one) => one && isSame(one.value, offValue))
  );
}

export function planRollout(
  { percent, ramp }: Share,
  salt: string,
  inside: Outcome | undefined,
  outside: Outcome,
): Rollout {
  const hash = new SaltedHash(salt, ROLLOUT_SEED);
  return { percent, ramp, hash, inside, outside };
}

export function planSplit(
  weights: Record<string, number>,
  salt: string,
  variants: Outcome[],
): Split {
  const hash = new SaltedHash(salt, SPLIT_SEED);
  return { hash, pick: variantPicker(weights), variants };
}
