// The resolver: what each flag is for one context. Start reading at `choose`.

import { type Bytes, utf8 } from "./bucket";
import {
  idOf,
  once,
  shareGetters,
  type Unit,
  userIdOf,
  whenReady,
} from "./context";
import { type Deadline, settleAll } from "./deadline";
import type { AnyFlag, Awaitable, Context } from "./definition";
import { messageOf } from "./errors";
import { Input } from "./input";
import type { Plan } from "./plan";
import {
  NO,
  type Outcome,
  type PlannedFlag,
  type PlannedRule,
  type Rollout,
  type Split,
  YES,
} from "./planned-flag";
import { own } from "./state";
import { isInside } from "./targeting";
import { parse, show } from "./values";

export type Overrides = Record<string, unknown>;

/** For whom and where flags are resolved. Nothing is called until it is needed. */
export interface Scope extends Deadline {
  context(): Awaitable<Context>;
  /** A test's overrides. */
  forced?: Overrides;
  /** A browser's overrides. */
  overrides?(): Awaitable<Overrides | undefined>;
  askAdapter?(flag: AnyFlag, context: Context): unknown;
  /** Whether an error is the framework's way to redirect or to stop rendering. */
  isControlFlow?(error: unknown): boolean;
  now?(): number;
}

/** An answer, an input to wait for, or `undefined` to go on to the next step. */
type Step = Outcome | Input | undefined;

/** Remembers each outcome, so that all who share it see the same values. */
export class Resolution {
  readonly context: () => Awaitable<Context>;
  private readonly outcomes: (Outcome | undefined)[];
  private readonly decisions: (Input | undefined)[];
  private readonly ids: { [By in Unit]?: Input<Bytes | undefined> } = {};
  private userId?: Input<string | undefined>;
  private overrides?: Input<Overrides | undefined>;
  private passedOver?: Set<string>;
  private now?: number;

  constructor(
    readonly plan: Plan,
    private readonly scope: Scope,
  ) {
    this.context = once(() => whenReady(scope.context(), shareGetters));
    this.outcomes = new Array(plan.flags.length);
    this.decisions = new Array(plan.flags.length);
  }

  /** Every flag's value, by key. */
  values(): Awaitable<Record<string, unknown>> {
    const { flags, varying, lanes, usualValues } = this.plan;
    // An override can change any flag, even a constant.
    const isOverridable = this.scope.forced ?? this.scope.overrides;
    const open = isOverridable ? flags : varying;
    const settled = isOverridable
      ? this.settle(flags)
      : settleAll(lanes, (lane) => this.attemptInTurn(lane), this.scope);
    return whenReady(settled, () => {
      const values = usualValues();
      for (const flag of open) values[flag.key] = this.outcome(flag).value;
      return values;
    });
  }

  /** Runs these flags, side by side. There is a promise only if one must wait. */
  settle(flags: readonly PlannedFlag[]): Promise<void> | undefined {
    return settleAll(flags, (flag) => this.attempt(flag), this.scope);
  }

  /** The outcome of a flag that has been settled. */
  outcome(flag: PlannedFlag): Outcome {
    return this.outcomes[flag.index] as Outcome;
  }

  /** Which value wins. A flag that has to wait comes through here again. */
  private choose(flag: PlannedFlag): Outcome | Input {
    const { forced, overrides } = this.scope;
    return (
      (forced && this.byOverride(flag, forced, "test")) ??
      flag.killed ??
      (overrides && this.byBrowser(flag, overrides)) ??
      this.byRequirements(flag) ??
      (flag.rule && this.byRule(flag, flag.rule)) ??
      (flag.rollout && this.byRollout(flag, flag.rollout)) ??
      (flag.split ? this.bySplit(flag, flag.split) : this.byDecide(flag)) ??
      flag.byDefault
    );
  }

  private attempt(flag: PlannedFlag): Outcome | Input {
    const step = this.outcomes[flag.index] ?? this.choose(flag);
    if (!(step instanceof Input)) this.outcomes[flag.index] = step;
    return step;
  }

  private attemptInTurn(lane: PlannedFlag[]): Input | undefined {
    for (const flag of lane) {
      const step = this.attempt(flag);
      if (step instanceof Input) return step;
    }
    return undefined;
  }

  private byOverride(
    flag: PlannedFlag,
    overrides: Overrides | undefined,
    source: string,
  ): Step {
    const input = own(overrides, flag.key);
    if (input === undefined) return undefined;
    const parsed = parse(flag.definition, input);
    if (parsed.ok) return flag.serve(parsed.value, "override");
    const problem = `the ${source}'s override ${show(input)} ${parsed.problem}.`;
    return this.passOver(flag, problem);
  }

  private byBrowser(
    flag: PlannedFlag,
    read: () => Awaitable<Overrides | undefined>,
  ): Step {
    const input = (this.overrides ??= Input.of(read, (found) => found));
    const { status, value, error } = input;
    if (status === "pending") return input;
    if (status === "ready") return this.byOverride(flag, value, "browser");
    if (this.scope.isControlFlow?.(error)) throw error;
    const problem = `overrides could not be read: ${messageOf(error)}`;
    return this.passOver(flag, problem, error);
  }

  private byRequirements(flag: PlannedFlag): Step {
    if (flag.requires.length === 0) return undefined;
    let awaited: Input | undefined;
    for (const parent of flag.requires) {
      const step = parent && this.attempt(parent);
      if (step instanceof Input) awaited ??= step;
      else if (!step?.on) return flag.serveOff("requirement");
    }
    return awaited;
  }

  private byRule(
    flag: PlannedFlag,
    { window, users, rollout, value }: PlannedRule,
  ): Step {
    if (window) {
      this.now ??= (this.scope.now ?? Date.now)();
      if (this.now < window.from || this.now >= window.until) return undefined;
    }
    if (users && rollout?.percent !== 100) {
      const id = (this.userId ??= this.ask(userIdOf));
      if (id.status !== "ready")
        return this.lacking(id, flag, rollout?.outside);
      if (id.value && users.has(id.value.normalize())) return value;
    }
    // An unknown user stays outside, so that an outage undoes no dialling back.
    if (rollout) return this.byRollout(flag, rollout, rollout.outside);
    return users ? undefined : value;
  }

  private byDecide(flag: PlannedFlag): Step {
    if (!flag.decides) return undefined;

    const answer = (this.decisions[flag.index] ??= this.decide(
      flag.definition,
    ));
    if (answer.status !== "ready") return this.lacking(answer, flag);
    const { value } = answer;
    if (value === undefined) return undefined;
    if (flag.isBoolean && typeof value === "boolean") return value ? YES : NO;
    const parsed = parse(flag.definition, value);
    if (parsed.ok) return flag.serve(parsed.value, "decide");
    flag.complain("decide", `the answer ${show(value)} ${parsed.problem}.`);
    return { ...flag.byDefault, reason: "error" };
  }

  private byRollout(
    flag: PlannedFlag,
    { percent, hash, inside, outside }: Rollout,
    fallback?: Outcome,
  ): Step {
    if (percent === 0) return outside;
    if (percent === 100) return inside;
    const id = this.id(flag.by);
    if (id.status !== "ready") return this.lacking(id, flag, fallback);
    return id.value && isInside(hash.of(id.value), percent) ? inside : outside;
  }

  private bySplit(flag: PlannedFlag, { hash, pick, variants }: Split): Step {
    const id = this.id(flag.by);
    if (id.status !== "ready") return this.lacking(id, flag);
    return id.value && variants[pick(hash.of(id.value))];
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
    return { ...fallback, reason: isLate ? "timeout" : "error" };
  }

  /** Reports a bad override once, however often its flag is chosen again. */
  private passOver(flag: PlannedFlag, problem: string, cause?: unknown): Step {
    const told = (this.passedOver ??= new Set());
    if (told.has(flag.key + problem)) return undefined;
    told.add(flag.key + problem);
    return flag.complain("override", problem, cause);
  }

  private decide(flag: AnyFlag): Input {
    return this.ask((context) =>
      flag.decide
        ? flag.decide(context as never, flag)
        : this.scope.askAdapter?.(flag, context),
    );
  }

  private id(by: Unit): Input<Bytes | undefined> {
    return this.ids[by] ?? this.askForId(by);
  }

  private askForId(by: Unit): Input<Bytes | undefined> {
    const encoded = (id?: string): Bytes | undefined =>
      id ? utf8(id) : undefined;
    return (this.ids[by] = this.ask((context) =>
      whenReady(idOf(context, by), encoded),
    ));
  }

  private ask<T>(question: (context: Context) => Awaitable<T>): Input<T> {
    return Input.of(this.context, question);
  }
}
