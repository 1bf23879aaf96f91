// Holds the plan that is in force: the store's rules, else the bundled ones.

import { within } from "./deadline";
import type { AnyFlag } from "./definition";
import { callHook, FlagError, messageOf, type Report } from "./errors";
import { type Follower, followerOf, later } from "./follower";
import { stateInForce } from "./merge";
import { createPlan, type Plan } from "./plan";
import { nextStep } from "./ramp";
import { own, type State } from "./state";
import type { FlagStore } from "./store";

export interface EngineOptions {
  definitions: readonly AnyFlag[];
  bundled: State;
  environment: string;
  store?: FlagStore | undefined;
  timeoutMs: number;
  report: Report;
}

export class Engine {
  readonly follower: Follower | undefined;
  private stored: State | undefined;
  private inForce: State;
  private current: Plan;
  private checking: Promise<void> | undefined;

  constructor(readonly options: EngineOptions) {
    const { bundled, store, report } = options;
    this.follower = store && followerOf(store, report);
    this.inForce = bundled;
    this.current = this.createPlan();
  }

  /** Starts following the store. Gives a promise only while a read must wait. */
  start(): Promise<void> | undefined {
    const reading = this.follower?.start(this.options.timeoutMs);
    return reading?.then(() => this.checked()) ?? this.checked();
  }

  get state(): State {
    this.follow();
    return this.inForce;
  }

  get plan(): Plan {
    this.follow();
    return this.current;
  }

  /** Calls back when the rules change, a time window opens or closes, or a ramp moves. */
  watch(listener: () => unknown): () => void {
    let cancelTimer: (() => void) | undefined;
    let isWatching = true;
    const awaitNextEdge = (): void => {
      cancelTimer?.();
      const now = Date.now();
      const edge = nextEdge(this.plan, now);
      if (edge < Infinity) cancelTimer = later(edge - now, notify);
    };
    const notify = (): void => {
      if (!isWatching) return;
      // A listener that reads at once must not get a rule's value unchecked.
      const checking = this.checked();
      if (checking) return void checking.then(notify);
      awaitNextEdge();
      void callHook(listener, (cause) => {
        const message = `a subscriber failed: ${messageOf(cause)}`;
        this.options.report(new FlagError("hook", message, { cause }));
      });
    };

    awaitNextEdge();
    this.follower?.listeners.add(notify);
    return () => {
      isWatching = false;
      cancelTimer?.();
      this.follower?.listeners.delete(notify);
    };
  }

  private follow(): void {
    if (!this.follower || this.follower.state === this.stored) return;
    const { bundled, environment, store, report } = this.options;
    this.stored = this.follower.state;
    this.inForce = stateInForce(bundled, this.stored, (key, name) => {
      if (name !== environment) return;
      const message = `${store?.name} lacks the kill in ${name} that this build bundles, so this process keeps it. Run flags kill or flags revive, with --apply.`;
      report(new FlagError("store", message, { key }));
    });
    if (own(this.stored.environments, environment))
      this.current = this.createPlan(this.current);
  }

  private checked(): Promise<void> | undefined {
    this.follow();
    return this.checking;
  }

  /** With async schemas it plans again once they have answered, and reads wait for that. */
  private createPlan(previous?: Plan): Plan {
    const { definitions, environment, timeoutMs, report } = this.options;
    const { environments, segments } = this.inForce;
    const rules = own(environments, environment) ?? {};
    const plan = createPlan(
      definitions,
      rules,
      report,
      own(segments, environment),
      previous,
    );
    const planAgain = plan.checking?.then(() => {
      if (this.current === plan) this.current = this.createPlan();
    });
    this.checking =
      planAgain &&
      within(timeoutMs, planAgain, () => {
        if (this.current === plan) this.checking = undefined;
      });
    return plan;
  }
}

function nextEdge({ flags }: Plan, now: number): number {
  return flags
    .flatMap(({ rule, killed }) => {
      if (!rule || killed) return [];
      const step = rule.rollout ? nextStep(rule.rollout, now) : Infinity;
      return [step, ...Object.values(rule.window ?? {})];
    })
    .reduce(
      (soonest, at) => (at > now && at < soonest ? at : soonest),
      Infinity,
    );
}
