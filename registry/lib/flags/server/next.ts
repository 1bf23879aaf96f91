// All that the runtime takes from Next.js. The imports are dynamic because
// plain Node.js may not have these modules, and the Pages Router refuses them.

import type { Resolution } from "../engine/resolution";
import { isControlFlow } from "./control-flow";
import { type FlagRequest, type ReadableRequest, readRequest } from "./request";
import { type NextScope, scopeOf, type WorkUnit } from "./scope";

export interface Next {
  scope(): NextScope;
  /** The request that is being handled. In a closed scope, reading it throws. */
  request: ReadableRequest;
  /** Keeps what follows out of a prerendered page. In a request it costs nothing. */
  waitForRequest: () => Promise<void> | undefined;
  /** Whether a page is being made static, and can no longer turn dynamic. */
  mustStayStatic(): boolean;
  /** Asks the host to stay awake for this work after the response is sent. */
  keepAlive(work: Promise<void>): void;
  /** The same object throughout one render. An action or a route has none. */
  perRender(): { resolution?: Resolution } | undefined;
  /** Runs work that belongs to no request, and so do the timers that it sets. */
  outsideRequest<T>(work: () => T): T;
  /** In `unstable_cache`, hides from the work what the page has in `React.cache`. */
  apartFromPage<T>(work: () => T): T;
}

/** Next.js's private records, with no more in their types than is used here. */
interface Storage<Store> {
  getStore(): Store | undefined;
  run<T>(store: Store | undefined, work: () => T): T;
}

type Snapshot = <T>(work: () => T) => T;

interface Work {
  forceStatic?: boolean | undefined;
  runInCleanSnapshot?: Snapshot;
}

export const isBuilding = process.env.NEXT_PHASE === "phase-production-build";

let loaded: Next | undefined;

export const nextjs = process.env.NEXT_RUNTIME
  ? load().then((next) => (loaded = next))
  : undefined;

/** What `nextjs` gave, for code that runs after it has been awaited. */
export function loadedNext(): Next | undefined {
  return loaded;
}

async function load(): Promise<Next> {
  const host = globalThis as { AsyncLocalStorage?: { snapshot?(): Snapshot } };
  const asAtLoad = host.AsyncLocalStorage?.snapshot?.();
  const [{ cookies, headers }, { after, connection }, { cache }, one, other] =
    await Promise.all([
      import("next/headers"),
      import("next/server"),
      import("react"),
      import("next/dist/server/app-render/work-async-storage.external"),
      import("next/dist/server/app-render/work-unit-async-storage.external"),
    ]);
  const works: Storage<Work> = one.workAsyncStorage;
  const units: Storage<WorkUnit> = other.workUnitAsyncStorage;
  // React.cache reaches into nested scopes, so the unit is part of its key.
  const sharedIn = cache<(unit: WorkUnit) => object>(() => ({}));
  const hasHeaders = (): boolean => attempt(headers) !== undefined;
  // A render with no unit means that Next.js now keeps its units elsewhere.
  const unknownUnit = cache((): WorkUnit => ({}));
  const scope = (): NextScope =>
    scopeOf(units.getStore() ?? sameTwice(unknownUnit), hasHeaders);

  function outsideRequest<T>(run: () => T): T {
    const work = works.getStore();
    if (!work) return run();
    if (work.runInCleanSnapshot) return work.runInCleanSnapshot(run);
    // Early releases of Next.js 15 lack that, but load a page's modules before they render it.
    const bare = (): T => works.run(undefined, () => units.run(undefined, run));
    return asAtLoad ? asAtLoad(bare) : bare();
  }

  return {
    scope,
    request: {
      headers: async () => await headers(),
      cookie: async (name) => (await cookies()).get(name)?.value,
      // After an action has set a cookie, the header still holds the old one.
      forAdapter: async () => ({
        headers: await headers(),
        cookies: await cookies(),
      }),
    },
    waitForRequest: () =>
      scope() === "request" ? attempt(connection) : undefined,
    mustStayStatic: () =>
      !isBuilding &&
      units.getStore()?.type === "prerender-legacy" &&
      !works.getStore()?.forceStatic,
    keepAlive(work) {
      const unit = units.getStore();
      if (!unit) return;
      // When the response ends, after() closes its unit to cookies(). Let that be a stand-in.
      const standIn = Object.create(unit) as WorkUnit;
      attempt(() => units.run(standIn, () => after(work)));
    },
    perRender() {
      const unit = units.getStore();
      return unit?.phase === "render" ? sharedIn(unit) : undefined;
    },
    outsideRequest,
    apartFromPage(run) {
      const unit = units.getStore();
      const work = unit?.type === "unstable-cache" && works.getStore();
      if (!unit || !work) return run();
      return outsideRequest(() => works.run(work, () => units.run(unit, run)));
    },
  };
}

/** `React.cache` remembers only within a render. */
function sameTwice<T>(cached: () => T): T | undefined {
  const first = cached();
  return first === cached() ? first : undefined;
}

/** For the calls that Next.js refuses at once where they are out of place. */
function attempt<T>(call: () => T): T | undefined {
  try {
    return call();
  } catch (error) {
    if (isControlFlow(error)) throw error;
    return undefined;
  }
}

const isTest = process.env.NODE_ENV === "test";

/** Outside Next.js the request is empty, unless a test has mocked next/headers. */
export function absentRequest(): FlagRequest {
  const empty = readRequest({ headers: {} });
  if (!isTest) return empty;
  return {
    headers: () =>
      import("next/headers")
        .then(({ headers }) => headers())
        .catch(() => empty.headers()),
    cookie: (name) =>
      import("next/headers")
        .then(async ({ cookies }) => (await cookies()).get(name)?.value)
        .catch(() => undefined),
  };
}
