// Binds the engine to this app's registry, config and state.

import type { AnyFlag } from "../engine/definition";
import { Engine } from "../engine/engine";
import { callHook, createLog, FlagError, messageOf } from "../engine/errors";
import type { Plan } from "../engine/plan";
import type { PlannedFlag } from "../engine/planned-flag";
import { asState, type State } from "../engine/state";
import config from "../flags.config";
import bundled from "../flags.state.json";
import { registry } from "../registry.config";
import { environmentOf, storeOf } from "./settings";

const log = createLog();

export function report(error: FlagError): void {
  if (!config.onError) return log(error);
  void callHook(
    () => config.onError?.(error),
    (cause) =>
      log(new FlagError("hook", `onError failed: ${messageOf(cause)}`)),
  );
}

export const engine = new Engine({
  definitions: Object.values<AnyFlag>(registry),
  bundled: bundledState(),
  environment: environmentOf(config),
  store: storeOf(config),
  timeoutMs: config.timeoutMs ?? 1_000,
  report,
});

export function flagIn(plan: Plan, key: string): PlannedFlag {
  const flag = plan.byKey.get(key);
  if (flag) return flag;
  throw new Error(
    `There is no flag "${key}". Create it with flags new, or run flags sync.`,
  );
}

/** Failing the build is better than serving without the kills in this file. */
function bundledState(): State {
  try {
    return asState(bundled);
  } catch (error) {
    throw new Error(`flags.state.json: ${messageOf(error)}.`);
  }
}
