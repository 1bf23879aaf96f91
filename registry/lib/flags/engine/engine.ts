// Holds the plan that is in force: the store's rules, else the bundled ones.

import type { AnyFlag } from "./definition";
import { callHook, FlagError, messageOf, type Report } from "./errors";
import { type Follower, followerOf, later } from "./follower";
import { createPlan, type Plan } from "./plan";
import { own, type Rules, type State } from "./state";
import type { FlagStore } from "./store";

export interface EngineOptions {
  definitions: readonly AnyFlag[];
  bundled: State;
  environment: string;
  store?: FlagStore;
  timeoutMs: number;
  report: Report;
}

export class Engine {
  readonly follower: Follower | undefined;
  private rules: Rules;
  private current: Plan;

  constructor(readonly options: EngineOptions) {
    const { definitions, bundled, environment, store, report } = options;
    this.follower = store && followerOf(store, report);
    this.rules = own(bundled.environments, environment) ?? {};
    this.current = createPlan(definitions, this.rules, report);
  }

  /** Starts following the store. Gives a promise only while the first read lasts. */
  start(): Promise<void> | undefined {
    return this.follower?.start(this.options.timeoutMs);
  }

  get plan(): Plan {
    const { definitions, environment, report } = this.options;
    const stored = own(this.follower?.state.environments, environment);
    if (stored && stored !== this.rules) {
      this.rules = stored;
      this.current = createPlan(definitions, stored, report);
    }
    return this.current;
  }

  /** Calls back when the rules change, or a time window opens or closes. */
  watch(listener: () => unknown): () => void {
    let cancelTimer: (() => void) | undefined;
    const awaitNextEdge = (): void => {
      cancelTimer?.();
      const now = Date.now();
      const edge = this.plan.flags
        .flatMap(({ rule }) => Object.values(rule?.window ?? {}))
        .reduce(
          (soonest, at) => (at > now && at < soonest ? at : soonest),
          Infinity,
        );
      if (edge < Infinity) cancelTimer = later(edge - now, notify);
    };
    const notify = (): void => {
      awaitNextEdge();
      void callHook(listener, (cause) => {
        const message = `a subscriber failed: ${messageOf(cause)}`;
        this.options.report(new FlagError("hook", message, { cause }));
      });
    };

    awaitNextEdge();
    this.follower?.listeners.add(notify);
    return () => {
      cancelTimer?.();
      this.follower?.listeners.delete(notify);
    };
  }
}
