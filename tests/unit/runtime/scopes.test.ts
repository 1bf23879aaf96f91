import { AsyncLocalStorage } from "node:async_hooks";
import fc from "fast-check";
import {
  afterEach,
  beforeEach,
  describe,
  expect,
  onTestFinished,
  test,
  vi,
} from "vitest";
import { z } from "zod";
import { once } from "@/lib/flags/engine/context";
import { rollout } from "@/lib/flags/kit";
import { scopeOf } from "@/lib/flags/server/scope";
import { fail, flag } from "../../support/flags";
import { loadRuntime, memoryStore, user } from "../../support/runtime";

// Next.js looks for this as its modules load.
Object.assign(globalThis, { AsyncLocalStorage });
const { workAsyncStorage } =
  await import("next/dist/server/app-render/work-async-storage.external");
const { workUnitAsyncStorage } =
  await import("next/dist/server/app-render/work-unit-async-storage.external");
const { RequestCookies } =
  await import("next/dist/server/web/spec-extension/cookies");
const { cookies } = await import("next/headers");

/** Runs in Next.js's own storages. The built apps in tests/e2e have the real scopes. */
function inScope(unit, run, cookie = "user=paying") {
  const headers = new Headers({ cookie });
  const request = { headers, cookies: new RequestCookies(headers) };
  const work = { route: "/", runInCleanSnapshot: AsyncLocalStorage.snapshot() };
  return workAsyncStorage.run(work, () =>
    workUnitAsyncStorage.run({ phase: "render", ...request, ...unit }, run),
  );
}

const text = (key, decide) =>
  flag(key, { schema: z.string(), defaultValue: "default", decide });
const who = text("who", async (ctx) => (await ctx.getUser?.())?.id ?? "nobody");
const ownUser = async () => ({ id: (await cookies()).get("user")?.value });

const CONTEXTS = {
  "reads the config's request": (request) => ({
    getUser: async () => ({ id: await request.cookie("user") }),
  }),
  "calls cookies()": () => ({ getUser: ownUser }),
  "swallows its error": { getUser: () => ownUser().catch(() => null) },
  "is awaited by the context": async (request) =>
    user(await request.cookie("user")),
  "belongs to a class": new (class {
    getUser() {
      return ownUser().catch(() => null);
    }
  })(),
};

const CLOSED = {
  '"use cache"': { type: "cache" },
  unstable_cache: { type: "unstable-cache" },
  "a page's after()": { type: "request", phase: "after" },
  generateStaticParams: { type: "build-time-generator" },
  "a scope of a later Next.js": { type: "unheard-of" },
};

beforeEach(() => void vi.stubEnv("NEXT_RUNTIME", "nodejs"));
afterEach(() => void vi.unstubAllEnvs());

describe.each(Object.entries(CLOSED))("in %s", (_, unit) => {
  test.each(Object.entries(CONTEXTS))(
    "a getUser that %s gives the default and a report",
    async (_, context) => {
      const { explainFlags, getFlag, errors } = await loadRuntime([who], {
        config: { context },
      });
      expect(await inScope({ type: "request" }, () => getFlag("who"))).toBe(
        "paying",
      );
      expect(await inScope(unit, () => explainFlags())).toEqual({
        who: { value: "default", reason: "error" },
      });
      expect(errors.map(({ message }) => message)).toEqual([
        expect.stringMatching(
          /^"who": who is asking cannot be known .*pass a context, or use staticFlags/,
        ),
      ]);
    },
  );

  test("flags that need no request work, with a secret, a store and exposures too", async () => {
    vi.stubEnv("FLAGS_SECRET", Buffer.alloc(32).toString("base64url"));
    const { getFlag, errors } = await loadRuntime(
      [
        who,
        flag("ruled"),
        flag("everyone", { decide: rollout(100) }),
        flag("adapted", { adapter: { decide: () => true } }),
        text("place", async (ctx) => `${ctx.tier} ${await ctx.getRegion()}`),
      ],
      {
        config: {
          context: { getUser: ownUser, tier: "gold", getRegion: () => "eu" },
          store: memoryStore({ ruled: { value: true } }),
          onExposure: () => undefined,
        },
      },
    );
    const keys = ["ruled", "everyone", "adapted", "place"];
    expect(
      await inScope(unit, () =>
        Promise.all([
          ...keys.map((key) => getFlag(key)),
          getFlag("who", user("named")),
        ]),
      ),
    ).toEqual([true, true, true, "gold eu", "named"]);
    expect(errors).toEqual([]);
  });

  test("another getter that swallows its error, and an adapter that reads a cookie, fail too", async () => {
    const getTeam = () => ownUser().catch(() => undefined);
    const { explainFlags } = await loadRuntime(
      [
        text("team", async (ctx) => (await ctx.getTeam())?.id ?? "none"),
        flag("adapted", {
          adapter: { decide: ({ cookies }) => cookies.has("user") },
        }),
      ],
      { config: { context: { getTeam } } },
    );
    expect(await inScope(unit, () => explainFlags())).toMatchObject({
      team: { reason: "error" },
      adapted: { reason: "error" },
    });
  });
});

test("a getUser that remembers the page's user is not called in a shared cache, nor is an exposure counted", async () => {
  const onExposure = vi.fn();
  const getUser = vi.fn(() => ({ id: "paying" }));
  const { getFlag } = await loadRuntime([who], {
    config: { context: { getUser }, onExposure },
  });
  expect(await inScope({ type: "unstable-cache" }, () => getFlag("who"))).toBe(
    "default",
  );
  expect([getUser.mock.calls, onExposure.mock.calls]).toEqual([[], []]);
});

test("a getter's notFound() reaches Next.js from a shared cache", async () => {
  const { notFound } = await import("next/navigation");
  const { getFlag } = await loadRuntime(
    [text("site", (ctx) => ctx.getSite())],
    { config: { context: { getSite: async () => notFound() } } },
  );
  await expect(
    inScope({ type: "unstable-cache" }, () => getFlag("site")),
  ).rejects.toMatchObject({ digest: "NEXT_HTTP_ERROR_FALLBACK;404" });
});

test("in the Pages Router, a getUser that needs nothing of Next.js still answers", async () => {
  const { getFlag } = await loadRuntime([who], {
    config: { context: user("from-the-server") },
  });
  expect(await getFlag("who")).toBe("from-the-server");
});

test("should Next.js move its storages, a render that has no headers is taken for a cache", async () => {
  vi.doMock("react", () => ({ cache: once }));
  onTestFinished(() => vi.doUnmock("react"));
  const { getFlag } = await loadRuntime([who], {
    config: { context: user("remembered") },
  });
  expect(await getFlag("who")).toBe("default");
});

test.each([
  ["with", { runInCleanSnapshot: AsyncLocalStorage.snapshot() }],
  ["without", {}],
])(
  "the store is read outside the request, %s Next.js's clean snapshot",
  async (_, work) => {
    const render = new AsyncLocalStorage();
    const seen = [];
    const store = memoryStore({});
    const read = () => {
      seen.push(
        [render, workAsyncStorage, workUnitAsyncStorage].map((one) =>
          one.getStore(),
        ),
      );
      return store.read();
    };
    const { getFlag } = await loadRuntime([flag("a")], {
      config: { store: { ...store, read } },
    });
    await inScope({ type: "request" }, () =>
      workAsyncStorage.run(work, () =>
        render.run("React's", () => getFlag("a")),
      ),
    );
    expect(seen).toEqual([[undefined, undefined, undefined]]);
  },
);

test("a scope that we do not know is a request only if Next.js gives its headers", () => {
  fc.assert(
    fc.property(fc.string(), fc.boolean(), (name, hasHeaders) => {
      expect(scopeOf({ type: `new ${name}` }, () => hasHeaders)).toBe(
        hasHeaders ? "request" : "shared-cache",
      );
    }),
  );
  expect(scopeOf(undefined, () => true)).toBe("request");
  for (const type of ["cache", "prerender", "prerender-legacy", "request"])
    scopeOf({ type }, () => fail(`headers() leaves a mark in ${type}`));
});

test("sdkFlag asks for nobody in a shared cache", async () => {
  await loadRuntime([who], { config: { context: user("paying") } });
  const { sdkFlag } = await import("@/lib/flags/sdk");
  expect(await inScope({ type: "cache" }, sdkFlag("who"))).toBe("default");
});
