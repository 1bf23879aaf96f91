// Rollouts and splits. Each is a `decide` function that also carries its
// settings as data, so the resolver can run it without making a promise.

import {
  bucketOf,
  isPercentage,
  ROLLOUT_SEED,
  SaltedHash,
  SPLIT_SEED,
  utf8,
} from "./bucket";
import { idOf, type Unit } from "./context";
import type { AnyFlag, Awaitable, Context, FlagIdentity } from "./definition";

export interface TargetingOptions<Ctx> {
  /** Whose id decides the bucket. Unless set: the user's, else the visitor's. */
  by?: Unit | undefined;
  /** Flags with the same salt pick the same people. Unless set: the key. */
  salt?: string | undefined;
  /** The audience. Outside it a rollout is off, and a split is the default. */
  when?(context: Ctx): Awaitable<unknown>;
}

export type Targeting = TargetingOptions<never> & {
  /** Why the settings are unusable. Throwing would break every other flag. */
  problem?: string | undefined;
} & ({ percent: number } | { weights: Record<string, number> });

export interface TargetedDecide<Value, Ctx> {
  (context: Ctx, flag: FlagIdentity): Promise<Value>;
  targeting: Targeting;
}

export function targetingOf(flag: AnyFlag): Targeting | undefined {
  return (flag.decide as TargetedDecide<unknown, never> | undefined)?.targeting;
}

export function saltOf(flag: FlagIdentity, targeting?: Targeting): string {
  return targeting?.salt ?? flag.salt ?? flag.key;
}

export function createRollout<Ctx extends Context>(
  percent: number,
  options: TargetingOptions<Ctx> = {},
): TargetedDecide<boolean, Ctx> {
  const problem = isPercentage(percent)
    ? undefined
    : `rollout(${String(percent)}) needs a percentage from 0 to 100, in steps of 0.01`;
  const targeting = { ...options, percent, problem };

  async function decide(context: Ctx, flag: FlagIdentity): Promise<boolean> {
    if (problem) throw new Error(problem);
    if (options.when && !(await options.when(context))) return false;
    if (percent === 0 || percent === 100) return percent === 100;
    const id = await idOf(context, options.by ?? "user");
    if (id === undefined) return false;
    const hash = new SaltedHash(saltOf(flag, targeting), ROLLOUT_SEED);
    return isInside(hash.of(utf8(id)), percent);
  }
  return Object.assign(decide, { targeting });
}

export function createSplit<Ctx extends Context>(
  weights: Record<string, number>,
  options: TargetingOptions<Ctx> = {},
): TargetedDecide<string | undefined, Ctx> {
  const problem = areWeights(weights)
    ? undefined
    : `split() needs whole weights that add up to more than 0, not ${Object.values(weights).join(", ") || "none"}`;
  const targeting = { ...options, weights, problem };
  const pick = variantPicker(weights);

  async function decide(
    context: Ctx,
    flag: FlagIdentity,
  ): Promise<string | undefined> {
    if (problem) throw new Error(problem);
    if (options.when && !(await options.when(context))) return undefined;
    const id = await idOf(context, options.by ?? "user");
    if (id === undefined) return undefined;
    const hash = new SaltedHash(saltOf(flag, targeting), SPLIT_SEED);
    return Object.keys(weights)[pick(hash.of(utf8(id)))];
  }
  return Object.assign(decide, { targeting });
}

export function areWeights(weights: Record<string, unknown>): boolean {
  const shares = Object.values(weights);
  return (
    shares.every(
      (share) => Number.isSafeInteger(share) && Number(share) >= 0,
    ) && shares.some((share) => share !== 0)
  );
}

export function isInside(hash: number, percent: number): boolean {
  return bucketOf(hash) < Math.round(percent * 100);
}

/** Maps a hash to the position of its variant among the weights. */
export function variantPicker(
  weights: Record<string, number>,
): (hash: number) => number {
  let total = 0;
  const ends = Object.values(weights).map((weight) => (total += weight));
  return (hash) => {
    // This is hash % total, which V8 would work out slowly in floating point.
    const point = hash - Math.floor(hash / total) * total;
    let position = 0;
    while ((ends[position] ?? Infinity) <= point) position++;
    return position;
  };
}
