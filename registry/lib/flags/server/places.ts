// The three places where flags are read: in the request that Next.js is
// handling, in a request that the caller holds, and with no request at all.

import { whenReady } from "../engine/context";
import type { Awaitable } from "../engine/definition";
import { type Overrides, Resolution, type Scope } from "../engine/resolution";
import config from "../flags.config";
import type { FlagContext } from "../kit";
import { askAdapter } from "./adapter";
import { engine, flagIn } from "./app-engine";
import { isControlFlow } from "./control-flow";
import {
  type AnyRequest,
  type FlagRequest,
  NO_REQUEST,
  readRequest,
} from "./request";
import { hasToolbar, toolbarOverrides } from "./toolbar";

/** Gives the resolution to read from: one flag if there is a key, else all. */
export type Place = (
  context?: FlagContext,
  key?: string,
) => Awaitable<Resolution>;

/** `withFlags` fills this in, so that production loads no test code. */
export const testHook: { overrides?(): Overrides | undefined } = {};

const nextjs = process.env.NEXT_RUNTIME ? import("./next") : undefined;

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
  next: Awaited<NonNullable<typeof nextjs>>,
  context: FlagContext | undefined,
  key: string | undefined,
): Promise<Resolution> {
  const { plan, follower } = engine;
  const { readsClock } = key === undefined ? plan : flagIn(plan, key);
  // A value that can change without a deploy must not be frozen into a page.
  if (follower || readsClock) await next.waitForRequest();
  await freshen(next.keepAlive);
  // While prerendering, cookies() hangs on purpose. That is no flag's timeout.
  const more = { beforeTimeout: next.waitForRequest };
  return share(next.perRender(), context, () =>
    resolve(context, next.request, more),
  );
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
  if (!hasToolbar() && !config.overrides) return undefined;
  return async () => ({
    ...(hasToolbar() && (await toolbarOverrides(request))),
    ...(await config.overrides?.(request)),
  });
}
