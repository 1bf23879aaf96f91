// One flag, with all the work done that is the same for every request: parsing
// its default and its rule, and hashing its salt.

import { Conditions } from "./condition";
import { isPromise, type Unit } from "./context";
import type { AnyFlag, Guard } from "./definition";
import {
  FlagError,
  type FlagErrorKind,
  messageOf,
  type Report,
} from "./errors";
import {
  type PlannedRule,
  planRollout,
  planRule,
  planSplit,
  type Rollout,
  type Split,
} from "./planned-rule";
import { type Parsed, validate } from "./schema";
import { isKill } from "./state";
import { saltOf, type Targeting, targetingOf } from "./targeting";
import { deepFreeze, isBoolean, show } from "./values";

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
  /** Served only because something failed or was late, here or in what it requires. */
  isFallback?: boolean;
}

export const YES: Outcome = { value: true, reason: "decide", on: true };
export const NO: Outcome = { value: false, reason: "decide", on: false };

/** What async schemas have said of constants, for the next plan to use. */
const lateChecks = new WeakMap<AnyFlag, Map<string, Parsed>>();

export class PlannedFlag {
  readonly key: string;
  readonly isBoolean: boolean;
  /** Whether `true` and `false` from `decide` need no check. */
  readonly takesAnyBoolean: boolean;
  readonly by: Unit;
  readonly salt: string;
  readonly byDefault: Outcome;
  readonly offValue: unknown;
  /** The off value, as a rule serves it. */
  readonly withheld: Outcome;
  readonly killed: Outcome | undefined;
  /** Its value unless a request gives it another. */
  readonly usualValue: unknown;
  readonly rule: PlannedRule | undefined;
  /** Whether there is a `decide` or an adapter to ask. */
  readonly decides: boolean;
  readonly hasRequirements: boolean;
  /** The functions in `requires`. */
  readonly guards: Guard<never>[];
  /** An async schema's checks of constants, which count as written until those end. */
  readonly checks: PromiseLike<unknown>[] = [];
  /** A `decide` of `rollout()` or `split()` with no audience, ready to run. */
  rollout: Rollout | undefined = undefined;
  split: Split | undefined = undefined;
  /** `undefined` stands for a flag that is missing, and so is never on. */
  requires: (PlannedFlag | undefined)[] = [];
  /** Whether it, or a flag that it requires, has a time window or a ramp. */
  readsClock = false;

  constructor(
    readonly definition: AnyFlag,
    readonly index: number,
    rule: unknown,
    private readonly report: Report,
    conditions = new Conditions(),
  ) {
    const { key, defaultValue, offValue, requires = [] } = definition;
    const targeting = targetingOf(definition);
    this.key = key;
    this.isBoolean = isBoolean(definition);
    this.by = targeting?.by ?? "user";
    this.salt = saltOf(definition, targeting);
    this.decides = Boolean(definition.decide ?? definition.adapter);
    this.hasRequirements = requires.length > 0;
    this.guards = requires.filter((one) => typeof one === "function");

    const usual = this.coded("default", defaultValue) ?? {
      value: defaultValue,
    };
    // Only its answer shows that an async schema turns a boolean into something else.
    if (typeof defaultValue === "boolean" && typeof usual.value !== "boolean")
      this.isBoolean = false;
    this.takesAnyBoolean = this.isBoolean && !lateChecks.has(definition);
    const off =
      offValue === undefined ? undefined : this.coded("off value", offValue);
    this.offValue = off ? off.value : this.isBoolean ? false : usual.value;
    this.byDefault = this.serve(usual.value, "default");
    this.withheld = this.serveOff("state");
    this.killed = isKill(rule) ? this.serveOff("killed") : undefined;
    this.usualValue = (this.killed ?? this.byDefault).value;
    this.rule =
      rule === undefined ? undefined : planRule(this, rule, conditions);
    if (targeting) this.planTargeting(targeting);
  }

  /** Whether its rule, or what it requires, can tell one context from another. */
  get isPersonal(): boolean {
    return this.hasRequirements || !!this.rule?.isPersonal;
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

  /** Parses a value that all requests will share, and throws if it is bad. */
  constant(name: string, input: unknown): unknown {
    const { definition } = this;
    const label = `the ${name} ${show(input)}`;
    const parsed =
      lateChecks.get(definition)?.get(label) ??
      validate(definition.schema, input);
    if (isPromise(parsed)) {
      const known = lateChecks.get(definition) ?? new Map<string, Parsed>();
      lateChecks.set(definition, known);
      this.checks.push(parsed.then((late) => known.set(label, late)));
      return deepFreeze(input);
    }
    if (parsed.ok) return deepFreeze(parsed.value);
    throw new Error(`${label} ${parsed.problem}`);
  }

  /** A constant of the flag's file. A bad one is reported. */
  private coded(name: string, input: unknown): { value: unknown } | undefined {
    try {
      return { value: this.constant(name, input) };
    } catch (error) {
      return this.complain("definition", `${messageOf(error)}.`);
    }
  }

  /** Whatever is not planned here is run as any other `decide`. */
  private planTargeting(targeting: Targeting): void {
    if (targeting.problem) {
      this.complain("definition", `${targeting.problem}.`);
      return;
    }
    const isSplit = "weights" in targeting;
    const inputs = isSplit ? Object.keys(targeting.weights) : [true];
    const variants = inputs.flatMap((input) => {
      const parsed = this.coded("variant", input);
      return parsed ? this.serve(parsed.value, "decide") : [];
    });
    if (targeting.when || variants.length < inputs.length) return;
    if (isSplit) {
      this.split = planSplit(targeting.weights, this.salt, variants);
    } else if (this.isBoolean) {
      const share = { percent: targeting.percent, ramp: undefined };
      this.rollout = planRollout(share, this.salt, YES, NO);
    }
  }
}
