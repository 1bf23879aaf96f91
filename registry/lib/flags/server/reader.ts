// The three ways to read flags, for any place that gives a resolution.

import { whenReady } from "../engine/context";
import { callHook, FlagError, messageOf } from "../engine/errors";
import type { PlannedFlag } from "../engine/planned-flag";
import type { Resolution } from "../engine/resolution";
import config from "../flags.config";
import type { FlagContext } from "../kit";
import type { Explanations, FlagKey, Flags } from "../types";
import { flagIn, report } from "./app-engine";
import { isControlFlow } from "./control-flow";
import type { Place } from "./places";
import { hasToolbar, reportToVercel } from "./toolbar";

export interface FlagReader {
  /** Every flag's value. A flag that fails or is late serves its default. */
  resolveAllFlags(context?: FlagContext): Promise<Flags>;
  /** Runs one flag and those that it requires, and counts as an exposure. */
  getFlag<Key extends FlagKey>(
    key: Key,
    context?: FlagContext,
  ): Promise<Flags[Key]>;
  /** Every flag's value, with the reason for it. */
  explainFlags(context?: FlagContext): Promise<Explanations>;
}

export function createReader(
  place: Place,
  { isStatic = false } = {},
): FlagReader {
  return {
    async resolveAllFlags(context) {
      return (await whenReady(place(context), allValues)) as Flags;
    },

    async getFlag(key, context) {
      const resolution = await place(context, key);
      const flag = flagIn(resolution.plan, key);
      await resolution.settle([flag]);
      const { value } = resolution.outcome(flag);
      if (hasToolbar) await reportToVercel(resolution, [flag]);
      if (!isStatic) expose(resolution, flag);
      return value as Flags[typeof key];
    },

    async explainFlags(context) {
      const resolution = await place(context);
      const { flags } = resolution.plan;
      await resolution.settle(flags);
      return Object.fromEntries(
        flags.map((flag) => {
          const { value, reason } = resolution.outcome(flag);
          return [flag.key, { value, reason }];
        }),
      ) as Explanations;
    },
  };
}

function allValues(resolution: Resolution): ReturnType<Resolution["values"]> {
  if (!hasToolbar) return resolution.values();
  const { flags } = resolution.plan;
  return Promise.resolve(resolution.settle(flags))
    .then(() => reportToVercel(resolution, flags))
    .then(() => resolution.values());
}

function expose(resolution: Resolution, flag: PlannedFlag): void {
  // Nobody sees a page while it is being built.
  if (!config.onExposure || process.env.NEXT_PHASE === "phase-production-build")
    return;
  const { key } = flag;
  const { value, reason } = resolution.outcome(flag);
  void callHook(
    () =>
      whenReady(resolution.context(), (context) =>
        config.onExposure?.({
          key,
          value,
          reason,
          context: context as FlagContext,
        }),
      ),
    (cause) => {
      if (isControlFlow(cause)) return;
      const message = `onExposure failed: ${messageOf(cause)}`;
      report(new FlagError("hook", message, { key, cause }));
    },
  );
}
