// Binds the engine to this app's registry, config and state.

import { whenReady } from "../engine/context";
import type { AnyFlag, Awaitable } from "../engine/definition";
import { Engine } from "../engine/engine";
import { callHook, createLog, FlagError, messageOf } from "../engine/errors";
import type { Plan } from "../engine/plan";
import type { PlannedFlag } from "../engine/planned-flag";
import { asState, type State } from "../engine/state";
import config from "../flags.config";
import bundled from "../flags.state.json";
import { registry } from "../registry.config";
import { buildProblem, type Settings } from "./build-settings";
import { loadedNext, nextjs } from "./next";
import { environmentOf, storeOf } from "./settings";
import { hasToolbar } from "./toolbar";

const log = createLog();

export function report(error: FlagError): void {
  if (!config.onError) {
    log(error);
    return;
  }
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

export const settings: Settings = {
  environment: engine.options.environment,
  hasStore: engine.follower !== undefined,
  hasSecret: hasToolbar,
};

// Said whichever route loads this, as the pages that it concerns run no code.
const problem = buildProblem(settings);
if (problem) report(new FlagError("state", problem));

/** Waits for the store's first read. Any later read runs beside the request. */
export function freshen(): Awaitable<void> {
  const next = loadedNext();
  if (nextjs && !next) return nextjs.then(freshen);
  // In a render, Next.js would answer each later poll with the first one's reply.
  const { firstRead, refresh } =
    next && engine.follower ? next.outsideRequest(follow) : follow();
  if (refresh) next?.keepAlive(refresh);
  return whenReady(firstRead, checkEnvironment);
}

function follow(): Record<"firstRead" | "refresh", Promise<void> | undefined> {
  const firstRead = engine.start();
  return { firstRead, refresh: engine.follower?.refreshIfStale() };
}

let isChecked = false;

/** Under a misspelt name no rule is in force, and no kill. */
function checkEnvironment(): void {
  if (isChecked) return;
  isChecked = true;
  const { bundled, environment } = engine.options;
  const known = Object.keys({
    ...bundled.environments,
    ...engine.follower?.state.environments,
  });
  // Node.js's tools pick these two names by themselves.
  if ([...known, "development", "test"].includes(environment)) return;
  const where = engine.follower
    ? "flags.state.json or the store"
    : "flags.state.json";
  const message = `The environment "${environment}" is not in ${where}, so no rule or kill applies. Known: ${known.join(", ") || "none"}. Correct FLAGS_ENV, or add "${environment}": {} to the file.`;
  report(new FlagError("state", message));
}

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
