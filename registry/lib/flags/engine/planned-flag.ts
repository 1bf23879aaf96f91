// One flag, with all the work done that is the same for every request: parsing
// its default and its rule, and hashing its salt.

import { ROLLOUT_SEED, SaltedHash, SPLIT_SEED } from "./bucket";
import type { Unit } from "./context";
import type { AnyFlag } from "./definition";
import { FlagError, type FlagErrorKind, type Report } from "./errors";
import { type Rule, ruleProblem } from "./rule";
import { isKill } from "./state";
import {
  saltOf,
  type Targeting,
  targetingOf,
  variantPicker,
} from "./targeting";
import { deepFreeze, isBoolean, parse, show } from "./values";

export type Reason =
  | "override"
  | "killed"
  | "requirement"
  | "state"
  | "decide"
  | "default"
  | "error"
  | "timeout";

export interface Outcome {
  value: unknown;
  reason: Reason;
  /** Whether the flags that require this one may run. */
  on: boolean;
}

export interface Rollout {
  percent: number;
  hash: SaltedHash;
  /** For those whom it picks. With none, they go on to `decide`. */
  inside: Outcome | undefined;
  outside: Outcome;
}

export interface Split {
  hash: SaltedHash;
  pick(hash: number): number;
  variants: Outcome[];
}

export interface PlannedRule {
  window: { from: number; until: number } | undefined;
  users: Set<string> | undefined;
  rollout: Rollout | undefined;
  /** With none, the value is what `decide` says. */
  value: Outcome | undefined;
}

export const YES: Outcome = { value: true, reason: "decide", on: true };
export const NO: Outcome = { value: false, reason: "decide", on: false };

export class PlannedFlag {
  readonly key: string;
  readonly isBoolean: boolean;
  readonly by: Unit;
  readonly byDefault: Outcome;
  readonly offValue: unknown;
  readonly killed: Outcome | undefined;
  readonly rule: PlannedRule | undefined;
  /** Whether there is a `decide` or an adapter to ask. */
  readonly decides: boolean;
  /** A `decide` of `rollout()` or `split()` with no audience, ready to run. */
  rollout: Rollout | undefined = undefined;
  split: Split | undefined = undefined;
  /** `undefined` stands for a flag that is missing, and so is never on. */
  requires: (PlannedFlag | undefined)[] = [];
  /** Whether it, or a flag that it requires, has a rule with a time window. */
  readsClock = false;

  constructor(
    readonly definition: AnyFlag,
    readonly index: number,
    rule: unknown,
    private readonly report: Report,
  ) {
    const { key, defaultValue, offValue, decide, adapter } = definition;
    const targeting = targetingOf(definition);
    const salt = saltOf(definition, targeting);
    this.key = key;
    this.isBoolean = isBoolean(definition);
    this.by = targeting?.by ?? "user";
    this.decides = Boolean(decide ?? adapter);

    const fallback = this.constant("default", defaultValue) ?? {
      value: defaultValue,
    };
    const off =
      offValue === undefined ? undefined : this.constant("off value", offValue);
    this.offValue = off ? off.value : this.isBoolean ? false : fallback.value;
    this.byDefault = this.serve(fallback.value, "default");
    this.killed = isKill(rule) ? this.serveOff("killed") : undefined;
    this.rule = rule === undefined ? undefined : this.planRule(rule, salt);
    if (targeting) this.planTargeting(targeting, salt);
  }

  /** A value is on when it is truthy, and is not a variant named as `offValue`. */
  serve(value: unknown, reason: Reason): Outcome {
    const isOffVariant =
      !this.isBoolean &&
      this.definition.offValue !== undefined &&
      value === this.offValue;
    return { value, reason, on: Boolean(value) && !isOffVariant };
  }

  serveOff(reason: Reason): Outcome {
    return { value: this.offValue, reason, on: false };
  }

  complain(kind: FlagErrorKind, message: string, cause?: unknown): undefined {
    this.report(new FlagError(kind, message, { key: this.key, cause }));
  }

  private constant(
    name: string,
    input: unknown,
    kind: FlagErrorKind = "definition",
  ): { value: unknown } | undefined {
    const parsed = parse(this.definition, input);
    if (parsed.ok) return { value: deepFreeze(parsed.value) };
    return this.complain(kind, `the ${name} ${show(input)} ${parsed.problem}.`);
  }

  private planRule(written: unknown, salt: string): PlannedRule | undefined {
    const problem = ruleProblem(written);
    if (problem) return this.complain("state", `in its rule, ${problem}.`);

    const { users, rollout, from, until, ...rule } = written as Rule;
    let value = this.isBoolean ? this.serve(true, "state") : undefined;
    if (rule.value !== undefined) {
      const parsed = this.constant("rule's value", rule.value, "state");
      if (!parsed) return undefined;
      value = this.serve(parsed.value, "state");
    }
    const window = {
      from: from ? Date.parse(from) : -Infinity,
      until: until ? Date.parse(until) : Infinity,
    };
    return {
      window: from || until ? window : undefined,
      // An editor may store "é" as one character or as two.
      users: users && new Set(users.map((id) => String(id).normalize())),
      rollout:
        rollout === undefined
          ? undefined
          : planRollout(rollout, salt, value, this.serveOff("state")),
      value,
    };
  }

  /** Whatever is not planned here is run as any other `decide`. */
  private planTargeting(targeting: Targeting, salt: string): void {
    if (targeting.problem) {
      return this.complain("definition", `${targeting.problem}.`);
    }
    const isSplit = "weights" in targeting;
    const inputs = isSplit ? Object.keys(targeting.weights) : [true];
    const variants = inputs.flatMap((input) => {
      const parsed = this.constant("variant", input);
      return parsed ? this.serve(parsed.value, "decide") : [];
    });
    if (targeting.when || variants.length < inputs.length) return;
    if (isSplit) {
      const hash = new SaltedHash(salt, SPLIT_SEED);
      this.split = { hash, pick: variantPicker(targeting.weights), variants };
    } else if (this.isBoolean) {
      this.rollout = planRollout(targeting.percent, salt, YES, NO);
    }
  }
}

function planRollout(
  percent: number,
  salt: string,
  inside: Outcome | undefined,
  outside: Outcome,
): Rollout {
  return { percent, hash: new SaltedHash(salt, ROLLOUT_SEED), inside, outside };
}
