// The three places where flags are read: in the request that Next.js is
// handling, in a request that the caller holds, and with no request at all.

import { whenReady } from "../engine/context";
import type { Awaitable } from "../engine/definition";
import { varies } from "../engine/plan";
import { Resolution, type Scope } from "../engine/resolution";
import config from "../flags.config";
import type { FlagContext } from "../kit";
import { askAdapter } from "./adapter";
import { engine, flagIn } from "./app-engine";
import { isControlFlow } from "./control-flow";
import { type Next, nextjs } from "./next";
import {
  type AnyRequest,
  type FlagRequest,
  NO_REQUEST,
  readRequest,
} from "./request";
import { testHook } from "./test-hook";
import { hasToolbar, toolbarOverrides } from "./toolbar";

/** Gives the resolution to read from: one flag if there is a key, else all. */
export type Place = (
  context?: FlagContext,
  key?: string,
) => Awaitable<Resolution>;

export const currentRequest: Place = (context, key) =>
  nextjs
    ? nextjs.then((next) => inNext(next, context, key))
    : whenReady(freshen(), () => resolve(context));

export function givenRequest(given: AnyRequest): Place {
  const request = readRequest(given);
  const shared = {};
  return async (context) => {
    await freshen((await nextjs)?.keepAlive);
    return share(shared, context, () => resolve(context, request));
  };
}

export const noRequest: Place = (context = {}) =>
  whenReady(freshen(), () =>
    resolve(context, undefined, {
      // Date.now() would fail the build of a page that is being prerendered.
      now: () => performance.timeOrigin + performance.now(),
    }),
  );

async function inNext(
  next: Next,
  context: FlagContext | undefined,
  key: string | undefined,
): Promise<Resolution> {
  if (needsRequest(key)) await next.waitForRequest();
  await freshen(next.keepAlive);
  // While prerendering, cookies() hangs on purpose. That is no flag's timeout.
  const more = { beforeTimeout: next.waitForRequest };
  return share(next.perRender(), context, () =>
    resolve(context, next.request, more),
  );
}

/** Whether this read must be kept out of prerendered and prefetched pages. */
function needsRequest(key: string | undefined): boolean {
  // A value that can change without a deploy must not be frozen.
  if (engine.follower) return true;
  if (key === undefined) return engine.plan.readsClock;
  const flag = flagIn(engine.plan, key);
  // Nor may an exposure be counted for a page that nobody has asked to see.
  return flag.readsClock || (config.onExposure !== undefined && varies(flag));
}

/** Waits for the store's first read. Any later read runs beside the request. */
function freshen(
  keepAlive?: (work: Promise<void>) => void,
): Promise<void> | undefined {
  const firstRead = engine.start();
  const refresh = engine.follower?.refreshIfStale();
  if (refresh) keepAlive?.(refresh);
  return firstRead;
}

/** Callers that rely on the config's context share one resolution. */
function share(
  shared: { resolution?: Resolution },
  context: FlagContext | undefined,
  create: () => Resolution,
): Resolution {
  if (context || testHook.overrides?.()) return create();
  return (shared.resolution ??= create());
}

export function resolve(
  context: FlagContext | undefined,
  request?: FlagRequest,
  more?: Pick<Scope, "now" | "beforeTimeout">,
): Resolution {
  const readable = request ?? NO_REQUEST;
  return new Resolution(engine.plan, {
    context: () => context ?? configuredContext(readable),
    forced: testHook.overrides?.(),
    overrides: request && overridesIn(request),
    askAdapter: (flag, shared) => askAdapter(flag, shared, readable),
    isControlFlow,
    timeoutMs: engine.options.timeoutMs,
    beforeTimeout: more?.beforeTimeout,
    now: more?.now,
  });
}

function configuredContext(request: FlagRequest): Awaitable<FlagContext> {
  const { context = {} } = config;
  return typeof context === "function" ? context(request) : context;
}

function overridesIn(request: FlagRequest): Scope["overrides"] {
  if (!hasToolbar && !config.overrides) return undefined;
  return async () => ({
    ...(hasToolbar && (await toolbarOverrides(request))),
    ...(await config.overrides?.(request)),
  });
}
