// The resolver: what each flag is for one context. Start reading at `choose`.

import { whenReady } from "./context";
import { type Deadline, settleAll } from "./deadline";
import type { AnyFlag, Awaitable, Context, Guard } from "./definition";
import { messageOf } from "./errors";
import type { Input } from "./input";
import { Inputs } from "./inputs";
import type { Verdict } from "./operators";
import type { Plan } from "./plan";
import { NO, type Outcome, type PlannedFlag, YES } from "./planned-flag";
import type {
  PlannedOffer,
  PlannedRule,
  PlannedTarget,
  Rollout,
  Split,
} from "./planned-rule";
import { shareOf } from "./ramp";
import { Slots } from "./slots";
import { own } from "./state";
import { isInside } from "./targeting";
import { show } from "./values";

export type Overrides = Record<string, unknown>;

/** For whom and where flags are resolved. Nothing is called until it is needed. */
export interface Scope extends Deadline {
  context(): Awaitable<Context>;
  /** A test's overrides. */
  forced?: Overrides | undefined;
  /** A browser's overrides. */
  overrides?: (() => Awaitable<Overrides | undefined>) | undefined;
  askAdapter?(flag: AnyFlag, context: Context): unknown;
  /** Whether an error is the framework's way to redirect or to stop rendering. */
  isControlFlow?(error: unknown): boolean;
  now?: (() => number) | undefined;
  /** Hears of each target and guard that is tried, for an explanation. */
  observe?(tried: PlannedTarget | Guard<never>, result: Verdict | Input): void;
}

/** An answer, an input to wait for, or `undefined` to go on to the next step. */
type Step = Outcome | Input | undefined;

const LANE_PATIENCE_MS = 20;

/** Remembers each outcome, so that all who share it see the same values. */
export class Resolution {
  readonly inputs: Inputs;
  readonly context: () => Awaitable<Context>;
  private readonly outcomes = new Slots<Outcome>();
  private passedOver: Set<string> | undefined = undefined;

  constructor(
    readonly plan: Plan,
    private readonly scope: Scope,
  ) {
    this.inputs = new Inputs(scope);
    this.context = this.inputs.context;
  }

  /** Every flag's value, by key. */
  values(): Awaitable<Record<string, unknown>> {
    const { flags, varying, lanes, usualValues } = this.plan;
    this.widen();
    const collect = (open: PlannedFlag[]): Record<string, unknown> => {
      const values = usualValues();
      for (const flag of open) {
        const { value } = this.outcome(flag);
        // Writing to so large an object costs far more than comparing does.
        if (!Object.is(value, flag.usualValue)) values[flag.key] = value;
      }
      return values;
    };
    const settled = settleAll(lanes, (lane) => this.inTurn(lane), this.scope);
    const waiting =
      settled && this.plan.hasTargets ? this.fanOutIfSlow(settled) : settled;
    return whenReady(waiting, () =>
      // An override can change any flag, even a constant.
      (this.scope.forced ?? this.inputs.overrides())
        ? whenReady(this.settle(flags), () => collect(flags))
        : collect(varying),
    );
  }

  /** Runs these flags, side by side. There is a promise only if one must wait. */
  settle(flags: readonly PlannedFlag[]): Promise<void> | undefined {
    if (flags.length > 1) this.widen();
    return settleAll(flags, (flag) => this.attempt(flag), this.scope);
  }

  /** The outcome of a flag that has been settled. */
  outcome(flag: PlannedFlag): Outcome {
    const outcome = this.peek(flag);
    if (!outcome) throw new Error(`"${flag.key}" has not been settled.`);
    return outcome;
  }

  /** Its outcome, if any read so far has needed it. */
  peek(flag: PlannedFlag): Outcome | undefined {
    return this.outcomes.get(flag.index);
  }

  /** Which value wins. A flag that has to wait comes through here again. */
  private choose(flag: PlannedFlag): Outcome | Input {
    const { forced, overrides } = this.scope;
    return (
      (forced && this.byOverride(flag, forced, "test")) ??
      flag.killed ??
      (overrides && this.byBrowser(flag)) ??
      (flag.hasRequirements ? this.byRequirements(flag) : undefined) ??
      (flag.rule && this.byRule(flag, flag.rule)) ??
      (flag.rollout && this.byRollout(flag, flag.rollout, flag.byDefault)) ??
      (flag.split && this.bySplit(flag, flag.split, flag.byDefault)) ??
      this.byDecide(flag) ??
      flag.byDefault
    );
  }

  /** Settles the flag, or gives the input that it waits for. */
  private attempt(flag: PlannedFlag): Input | undefined {
    if (this.peek(flag)) return undefined;
    const step = this.choose(flag);
    // In a bundle, `instanceof` would look the class up anew for each flag.
    if ("status" in step) return step;
    this.outcomes.set(flag.index, step);
    return undefined;
  }

  private inTurn(lane: PlannedFlag[]): Input | undefined {
    const overrides = this.scope.overrides && this.inputs.overrides();
    if (overrides?.status === "pending") return overrides;
    for (const flag of lane) {
      const awaited = this.attempt(flag);
      if (awaited) return awaited;
    }
    return undefined;
  }

  /** A slow getter must not hold up the targets behind it in a lane that need another. */
  private fanOutIfSlow(settled: Promise<void>): Promise<void> {
    const delayMs = Math.min(LANE_PATIENCE_MS, this.scope.timeoutMs / 4);
    const fanOut = async (): Promise<void> => this.settle(this.plan.varying);
    // Whatever this throws, the lanes throw too.
    const timer = setTimeout(
      () => void fanOut().catch(() => undefined),
      delayMs,
    );
    return settled.finally(() => clearTimeout(timer));
  }

  private widen(): void {
    this.outcomes.widen(this.plan.flags.length);
    this.inputs.decisions.widen(this.plan.flags.length);
  }

  private byOverride(
    flag: PlannedFlag,
    overrides: Overrides | undefined,
    source: "test" | "browser",
  ): Step {
    const given = own(overrides, flag.key);
    if (given === undefined) return undefined;
    const check = this.inputs.validated(flag, source, given);
    if (check.status === "pending") return check;
    if (check.value?.ok) return flag.serve(check.value.value, "override");
    const problem = check.value?.problem ?? "was not checked in time";
    const message = `the ${source}'s override ${show(given)} ${problem}.`;
    // A test must not stay green on another value.
    if (source === "test") throw new Error(`"${flag.key}": ${message}`);
    return this.passOver(flag, message);
  }

  private byBrowser(flag: PlannedFlag): Step {
    const input = this.inputs.overrides();
    if (!input || input.status === "pending") return input;
    const { status, value, error } = input;
    if (status === "ready") return this.byOverride(flag, value, "browser");
    if (this.scope.isControlFlow?.(error)) throw error;
    const problem = `overrides could not be read: ${messageOf(error)}`;
    return this.passOver(flag, problem, error);
  }

  private byRequirements(flag: PlannedFlag): Step {
    let awaited: Input | undefined;
    for (const parent of flag.requires) {
      const input = parent && this.attempt(parent);
      const outcome = parent && this.peek(parent);
      if (input) awaited ??= input;
      else if (outcome?.isFallback && !outcome.on)
        return { ...flag.serveOff("requirement"), isFallback: true };
      else if (!outcome?.on) return flag.serveOff("requirement");
    }
    for (const guard of flag.guards) {
      const answer = this.inputs.guard(guard);
      const { status, value } = answer;
      this.scope.observe?.(guard, status === "ready" ? Boolean(value) : answer);
      if (status === "pending") awaited ??= answer;
      else if (status !== "ready")
        return this.lacking(answer, flag, flag.withheld);
      else if (!value) return flag.serveOff("requirement");
    }
    return awaited;
  }

  private byRule(flag: PlannedFlag, rule: PlannedRule): Step {
    const { window, users, targets, rollout } = rule;
    if (window) {
      const now = this.inputs.now();
      if (now < window.from || now >= window.until) return undefined;
    }
    // An unknown user stays outside, so that an outage undoes no dialling back.
    const fallback = (rollout ?? targets) ? flag.withheld : flag.byDefault;
    if (users && (targets || !rollout || this.share(rollout) < 100)) {
      const id = this.inputs.userId();
      if (id.status !== "ready") return this.lacking(id, flag, fallback);
      if (id.value && users.has(id.value.normalize()))
        return this.give(flag, rule, fallback);
    }
    if (targets) {
      const facts = this.inputs.facts();
      for (const target of targets) {
        const verdict = target.test(facts);
        this.scope.observe?.(target, verdict);
        if (verdict === false) continue;
        if (verdict === true) return this.byOffer(flag, target, flag.withheld);
        // Doubt lets nobody in.
        if (verdict) return this.lacking(verdict, flag, flag.withheld);
        if (target.excludes) return flag.withheld;
      }
    }
    return rule.leavesOthers ? undefined : this.byOffer(flag, rule, fallback);
  }

  private byOffer(
    flag: PlannedFlag,
    offer: PlannedOffer,
    fallback: Outcome,
  ): Step {
    return (
      (offer.rollout && this.byRollout(flag, offer.rollout, fallback)) ??
      this.give(flag, offer, fallback)
    );
  }

  private give(
    flag: PlannedFlag,
    { value, split }: PlannedOffer,
    fallback: Outcome,
  ): Step {
    return split ? this.bySplit(flag, split, fallback) : value;
  }

  private byRollout(
    flag: PlannedFlag,
    rollout: Rollout,
    fallback: Outcome,
  ): Step {
    const { hash, inside, outside } = rollout;
    const percent = this.share(rollout);
    if (percent === 0) return outside;
    if (percent === 100) return inside;
    const id = this.inputs.id(flag.by);
    if (id.status !== "ready") return this.lacking(id, flag, fallback);
    return id.value && isInside(hash.of(id.value), percent) ? inside : outside;
  }

  private bySplit(flag: PlannedFlag, split: Split, fallback: Outcome): Step {
    const id = this.inputs.id(flag.by);
    if (id.status !== "ready") return this.lacking(id, flag, fallback);
    if (!id.value) return flag.byDefault;
    return split.variants[split.pick(split.hash.of(id.value))];
  }

  private byDecide(flag: PlannedFlag): Step {
    if (!flag.decides) return undefined;
    const answer = this.inputs.decision(flag);
    if (answer.status !== "ready") return this.lacking(answer, flag);
    const { value } = answer;
    if (value === undefined) return undefined;
    if (flag.takesAnyBoolean && typeof value === "boolean")
      return value ? YES : NO;
    const check = this.inputs.validated(flag, "decide", value);
    if (!check.value) return this.lacking(check, flag);
    if (check.value.ok) return flag.serve(check.value.value, "decide");
    flag.complain(
      "decide",
      `the answer ${show(value)} ${check.value.problem}.`,
    );
    return { ...flag.byDefault, reason: "error", isFallback: true };
  }

  private share(rollout: Rollout): number {
    return rollout.ramp ? shareOf(rollout, this.inputs.now()) : rollout.percent;
  }

  /** What follows from an input that has no value: waiting, or the fallback. */
  private lacking(
    input: Input,
    flag: PlannedFlag,
    fallback = flag.byDefault,
  ): Step {
    const { status, error } = input;
    if (status === "pending") return input;
    if (this.scope.isControlFlow?.(error)) throw error;
    const isLate = status === "timeout";
    const served = fallback === flag.byDefault ? "default" : "off value";
    const problem = `${messageOf(error)}, so the ${served} is served.`;
    flag.complain(isLate ? "timeout" : "decide", problem, error);
    return {
      ...fallback,
      reason: isLate ? "timeout" : "error",
      isFallback: true,
    };
  }

  /** Reports a bad override once, however often its flag is chosen again. */
  private passOver(flag: PlannedFlag, problem: string, cause?: unknown): Step {
    this.passedOver ??= new Set();
    if (this.passedOver.has(flag.key + problem)) return undefined;
    this.passedOver.add(flag.key + problem);
    return flag.complain("override", problem, cause);
  }
}
