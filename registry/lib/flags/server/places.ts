// The three places where flags are read: in the request that Next.js is
// handling, in a request that the caller holds, and with no request at all.

import { whenReady } from "../engine/context";
import type { Awaitable } from "../engine/definition";
import { FlagError } from "../engine/errors";
import { varies } from "../engine/plan";
import { type Overrides, Resolution, type Scope } from "../engine/resolution";
import config from "../flags.config";
import type { FlagContext } from "../kit";
import { askAdapter } from "./adapter";
import { engine, flagIn, freshen, report } from "./app-engine";
import { BUILD_ADVICE, settingsComeLater } from "./build-settings";
import { closedContext, closedRequest } from "./closed";
import { isControlFlow } from "./control-flow";
import { absentRequest, loadedNext, type Next, nextjs } from "./next";
import {
  type AnyRequest,
  type FlagRequest,
  type ReadableRequest,
  readRequest,
} from "./request";
import { type Closed, isClosed } from "./scope";
import { testHook } from "./test-hook";
import { hasToolbar, TOOLBAR_COOKIE, toolbarOverrides } from "./toolbar";

/** Gives the resolution to read from: one flag if there is a key, else all. */
export type Place = (
  context?: FlagContext,
  key?: string,
) => Awaitable<Resolution>;

export const currentRequest: Place = (context, key) =>
  whenReady(loadedNext() ?? nextjs, (next) =>
    next
      ? inNext(next, context, key)
      : whenReady(freshen(), () => resolve(context, absentRequest())),
  );

export function givenRequest(given: AnyRequest): Place {
  const request = readRequest(given);
  const shared = {};
  return (context) =>
    whenReady(freshen(), () =>
      share(shared, context, () =>
        resolve(context, request, { overrides: overridesIn(request) }),
      ),
    );
}

export const noRequest: Place = (context = {}) =>
  whenReady(freshen(), () => resolve(context, undefined, { now }));

/** Date.now() would fail the build of a page that is being prerendered. */
function now(): number {
  return performance.timeOrigin + performance.now();
}

function inNext(
  next: Next,
  context: FlagContext | undefined,
  key: string | undefined,
): Awaitable<Resolution> {
  const scope = next.scope();
  if (isClosed(scope)) {
    return whenReady(freshen(), () => withoutRequest(scope, context));
  }
  if ((engine.follower ?? hasToolbar) && next.mustStayStatic()) {
    const message = `A static page reads flags, which the store or FLAGS_SECRET makes dynamic, so Next.js cannot render it. ${BUILD_ADVICE} To keep it static, use staticFlags.`;
    report(new FlagError("state", message));
  }
  const { request, waitForRequest } = next;
  const create = (): Resolution =>
    resolve(context, request, {
      overrides: overridesIn(request),
      // While prerendering, cookies() hangs on purpose. That is no flag's timeout.
      beforeTimeout: async () => await waitForRequest(),
    });
  const ready = needsRequest(key) ? waitForRequest() : undefined;
  return whenReady(whenReady(ready, freshen), () =>
    share(next.perRender(), context, create),
  );
}

/** Such a resolution has no overrides, and is shared with no other read. */
function withoutRequest(scope: Closed, context?: FlagContext): Resolution {
  const request = closedRequest(scope);
  return resolve(context, request, {
    context: () =>
      context ?? closedContext(scope, () => configuredContext(request)),
  });
}

/** Whether this read must be kept out of prerendered and prefetched pages. */
function needsRequest(key: string | undefined): boolean {
  // A value that can change without a deploy must not be frozen.
  if (engine.follower || settingsComeLater) return true;
  if (key === undefined) return engine.plan.readsClock;
  const flag = flagIn(engine.plan, key);
  // Nor may an exposure be counted for a page that nobody has asked to see.
  return flag.readsClock || (config.onExposure !== undefined && varies(flag));
}

/** Callers that rely on the config's context share one resolution. */
function share(
  shared: { resolution?: Resolution } | undefined,
  context: FlagContext | undefined,
  create: () => Resolution,
): Resolution {
  if (!shared || context || testHook.overrides?.()) return create();
  shared.resolution ??= create();
  return shared.resolution;
}

export function resolve(
  context: FlagContext | undefined,
  request: ReadableRequest = readRequest({ headers: {} }),
  more: Partial<Scope> = {},
): Resolution {
  const { plan } = engine;
  return new Resolution(plan, {
    context: more.context ?? (() => context ?? configuredContext(request)),
    forced: testHook.overrides?.(),
    overrides: more.overrides,
    askAdapter: (flag, shared) =>
      askAdapter(flag, shared, request, (problem) =>
        flagIn(plan, flag.key).complain("definition", problem),
      ),
    isControlFlow,
    timeoutMs: engine.options.timeoutMs,
    beforeTimeout: more.beforeTimeout,
    now: more.now,
  });
}

function configuredContext(request: FlagRequest): Awaitable<FlagContext> {
  const { context = {} } = config;
  return typeof context === "function" ? context(request) : context;
}

/** Finding none gives `undefined`, with which constant flags need not be visited. */
function overridesIn(request: FlagRequest): Scope["overrides"] {
  const own = config.overrides && (() => config.overrides?.(request));
  if (!hasToolbar) return own;
  const both = async (cookie: string): Promise<Overrides> => ({
    ...(await toolbarOverrides(cookie)),
    ...(await own?.()),
  });
  return () =>
    whenReady(request.cookie(TOOLBAR_COOKIE), (cookie) =>
      cookie ? both(cookie) : own?.(),
    );
}
