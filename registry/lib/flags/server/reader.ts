// The three ways to read flags, for any place that gives a resolution.

import { isPromise, whenReady } from "../engine/context";
import { callHook, FlagError, messageOf } from "../engine/errors";
import type { PlannedFlag } from "../engine/planned-flag";
import type { Resolution } from "../engine/resolution";
import config from "../flags.config";
import type { FlagContext } from "../kit";
import type { Explanations, FlagKey, Flags } from "../types";
import { flagIn, report, settings } from "./app-engine";
import { noteBuild } from "./build-settings";
import { isControlFlow } from "./control-flow";
import { isBuilding, loadedNext } from "./next";
import type { Place } from "./places";
import { isHeardByVercel, reportToVercel } from "./toolbar";

export interface FlagReader {
  /** Every flag's value. A flag that fails or is late serves its default. */
  resolveAllFlags: (context?: FlagContext) => Promise<Flags>;
  /** Runs one flag and those that it requires, and counts as an exposure. */
  getFlag: <Key extends FlagKey>(
    key: Key,
    context?: FlagContext,
  ) => Promise<Flags[Key]>;
  /** Every flag's value, with the reason for it. */
  explainFlags: (context?: FlagContext) => Promise<Explanations>;
}

export function createReader(
  place: Place,
  { isStatic = false } = {},
): FlagReader {
  function noteRead(): void {
    if (isBuilding && !isStatic) noteBuild(settings);
  }

  return {
    // Each await costs more than a rollout does, so there is none without need.
    async resolveAllFlags(context) {
      const placed = place(context);
      const resolution = isPromise(placed) ? await placed : placed;
      const values = await apart(() => resolution.values());
      noteRead();
      if (isHeardByVercel()) {
        await reportToVercel(resolution, resolution.plan.flags);
      }
      return values as Flags;
    },

    async getFlag(key, context) {
      const placed = place(context, key);
      const resolution = isPromise(placed) ? await placed : placed;
      const flag = flagIn(resolution.plan, key);
      const settling = apart(() => resolution.settle([flag]));
      if (settling) await settling;
      noteRead();
      if (isHeardByVercel()) await reportToVercel(resolution, [flag]);
      if (!isStatic && isExposure(context)) expose(resolution, flag);
      return resolution.outcome(flag).value as Flags[typeof key];
    },

    async explainFlags(context) {
      const resolution = await place(context);
      const { flags } = resolution.plan;
      await apart(() => resolution.settle(flags));
      noteRead();
      return Object.fromEntries(
        flags.map((flag) => {
          const { value, reason } = resolution.outcome(flag);
          return [flag.key, { value, reason }];
        }),
      ) as Explanations;
    },
  };
}

/** A `decide` or a getter may call the app's own `React.cache`, which knows the page's user. */
function apart<T>(work: () => T): T {
  const next = loadedNext();
  return next ? next.apartFromPage(work) : work();
}

/** Nobody sees a build. A cached value is seen by many, unless a context names one. */
function isExposure(context: FlagContext | undefined): boolean {
  if (!config.onExposure || isBuilding) return false;
  if (context) return true;
  const scope = loadedNext()?.scope();
  return scope !== "shared-cache" && scope !== "after";
}

function expose(resolution: Resolution, flag: PlannedFlag): void {
  const { key } = flag;
  const { value, reason } = resolution.outcome(flag);
  const told = callHook(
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
  loadedNext()?.keepAlive(told);
}
