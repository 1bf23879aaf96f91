import { setTimeout as sleep } from "node:timers/promises";
import { notFound, redirect } from "next/navigation";
import { afterEach, describe, expect, test, vi } from "vitest";
import { z } from "zod";
import { z as z3 } from "zod3";
import { rollout } from "@/lib/flags/kit";
import { fail, flag, never } from "../../support/flags";
import { loadRuntime, user } from "../../support/runtime";

afterEach(() => vi.restoreAllMocks());

const asksUser = async (ctx) => (await ctx.getUser?.())?.plan === "premium";

describe.each([false, 0, "", null])(
  "the value %j wins over the default",
  (value) => {
    const anything = { schema: z.unknown(), defaultValue: "default" };

    test("from decide", async () => {
      const { resolveAllFlags } = await loadRuntime([
        flag("sync", { ...anything, decide: () => value }),
        flag("async", { ...anything, decide: async () => value }),
      ]);
      expect(await resolveAllFlags()).toEqual({ sync: value, async: value });
    });

    test("from a rule", async () => {
      const { getFlag } = await loadRuntime([flag("a", anything)], {
        rules: { a: { value } },
      });
      expect(await getFlag("a")).toBe(value);
    });

    test("from a browser's override", async () => {
      const config = { overrides: () => ({ a: value }) };
      const { flagsFor } = await loadRuntime([flag("a", anything)], { config });
      expect(await flagsFor({ headers: {} }).resolveAllFlags()).toEqual({
        a: value,
      });
    });

    test("from withFlags", async () => {
      const { resolveAllFlags } = await loadRuntime([flag("a", anything)]);
      const { withFlags } = await import("@/lib/flags/testing");
      expect(await withFlags({ a: value }, resolveAllFlags)).toEqual({
        a: value,
      });
    });
  },
);

test("a decide that gives undefined serves the default, with no context at all", async () => {
  const { explainFlags, errors } = await loadRuntime([
    flag("a", { defaultValue: true, decide: async () => undefined }),
    flag("b", { decide: asksUser }),
  ]);
  expect(await explainFlags()).toEqual({
    a: { value: true, reason: "default" },
    b: { value: false, reason: "decide" },
  });
  expect(errors).toEqual([]);
});

test("a flag that throws, fails its schema or hangs costs no other flag", async () => {
  const { explainFlags, errors } = await loadRuntime(
    [
      flag("throws", { decide: () => fail("boom") }),
      flag("rejects", { decide: () => Promise.reject(null) }),
      flag("invalid", {
        schema: z.number().min(1),
        defaultValue: 5,
        decide: () => 0,
      }),
      flag("hangs", { decide: never }),
      flag("fine", { decide: async () => true }),
    ],
    { config: { timeoutMs: 20 } },
  );
  expect(await explainFlags()).toEqual({
    throws: { value: false, reason: "error" },
    rejects: { value: false, reason: "error" },
    invalid: { value: 5, reason: "error" },
    hangs: { value: false, reason: "timeout" },
    fine: { value: true, reason: "decide" },
  });
  expect(errors.map(({ message }) => message).sort()).toEqual([
    '"hangs": no answer within 20 ms, so the default is served.',
    '"invalid": the answer 0 fails the schema (Too small: expected number to be >=1).',
    '"rejects": null, so the default is served.',
    '"throws": boom, so the default is served.',
  ]);
});

test("a rejection after the deadline is handled, and changes nothing", async () => {
  const late = () => sleep(30).then(() => fail("late"));
  const runtime = await loadRuntime([flag("a", { decide: late })], {
    config: { timeoutMs: 5 },
  });
  expect(await runtime.getFlag("a")).toBe(false);
  await sleep(50);
  expect(runtime.errors.map(({ kind }) => kind)).toEqual(["timeout"]);
});

test("flags run side by side", async () => {
  let release;
  const released = new Promise((resolve) => (release = resolve));
  const { resolveAllFlags } = await loadRuntime([
    flag("first", { decide: () => released }),
    flag("second", { decide: async () => (release(true), true) }),
  ]);
  expect(await resolveAllFlags()).toEqual({ first: true, second: true });
});

test("a failing getUser costs the flags that asked, and one line of the log", async () => {
  const log = vi.spyOn(console, "error").mockImplementation(() => {});
  const { resolveAllFlags } = await loadRuntime(
    [
      flag("a", { decide: asksUser }),
      flag("b", { defaultValue: true, decide: rollout(50) }),
      flag("c", { decide: () => true }),
    ],
    { config: { onError: undefined } },
  );
  for (let request = 0; request < 5; request++) {
    const values = await resolveAllFlags({
      getUser: async () => fail("database is down"),
    });
    expect(values).toEqual({ a: false, b: true, c: true });
  }
  expect(log.mock.calls).toEqual([
    [expect.stringContaining("database is down")],
  ]);
});

test("an onError that throws harms nothing", async () => {
  const log = vi.spyOn(console, "error").mockImplementation(() => {});
  const { getFlag } = await loadRuntime(
    [flag("a", { decide: () => fail("boom") })],
    {
      config: { onError: async () => fail("no tracker") },
    },
  );
  expect(await getFlag("a")).toBe(false);
  await vi.waitFor(() =>
    expect(log).toHaveBeenCalledWith("[flags] onError failed: no tracker"),
  );
});

test.each([
  ["redirect()", () => redirect("/login"), /^NEXT_REDIRECT/],
  ["notFound()", async () => notFound(), /^NEXT_HTTP_ERROR_FALLBACK;404/],
])(
  "%s in decide or getUser reaches Next.js, unreported",
  async (_, leave, digest) => {
    const { resolveAllFlags, getFlag, errors } = await loadRuntime([
      flag("a", { decide: leave }),
      flag("b", { decide: rollout(50) }),
    ]);
    const thrown = { digest: expect.stringMatching(digest) };
    await expect(resolveAllFlags()).rejects.toMatchObject(thrown);
    await expect(getFlag("b", { getUser: leave })).rejects.toMatchObject(
      thrown,
    );
    expect(errors).toEqual([]);
  },
);

test("100 overlapping requests each get their own user's values", async () => {
  const decide = async (ctx) => (await ctx.getUser()).id;
  const { resolveAllFlags } = await loadRuntime([
    flag("id", { schema: z.number(), defaultValue: -1, decide }),
  ]);
  const ids = Array.from({ length: 100 }, (_, id) => id);
  const results = await Promise.all(
    ids.map((id) =>
      resolveAllFlags({ getUser: () => sleep((id * 7) % 13, { id }) }),
    ),
  );
  expect(results.map(({ id }) => id)).toEqual(ids);
});

test("each getter runs at most once, and not at all if no flag asks", async () => {
  const context = {
    getUser: vi.fn(async () => ({ id: "u_1" })),
    getCountry: vi.fn(() => "NZ"),
    getWorkspace: vi.fn(),
  };
  const inNz = (ctx) => ctx.getCountry() === "NZ";
  const { resolveAllFlags } = await loadRuntime([
    flag("a", { decide: asksUser }),
    flag("b", { decide: rollout(50) }),
    flag("c", { decide: inNz }),
    flag("d", { decide: rollout(50, { when: inNz }) }),
  ]);
  await resolveAllFlags(context);
  expect(
    Object.values(context).map((getter) => getter.mock.calls.length),
  ).toEqual([1, 1, 0]);
});

test("a query that getUser gives unawaited runs once", async () => {
  // As Drizzle's and Mongoose's do, it runs at each `then`.
  const then = vi.fn((resolve) =>
    Promise.resolve({ id: 1, plan: "premium" }).then(resolve),
  );
  const { resolveAllFlags } = await loadRuntime([
    flag("a", { decide: asksUser }),
    flag("b", { decide: asksUser }),
    flag("c", { decide: rollout(50) }),
  ]);
  await resolveAllFlags({ getUser: () => ({ then }) });
  expect(then).toHaveBeenCalledTimes(1);
});

test("a context may be an instance of a class with private fields", async () => {
  class Session {
    #id = "v_1";
    #calls = 0;
    get visitorId() {
      return this.#id;
    }
    getCalls() {
      return ++this.#calls;
    }
  }
  const counts = {
    schema: z.number(),
    defaultValue: 0,
    decide: (ctx) => ctx.getCalls(),
  };
  const { resolveAllFlags } = await loadRuntime([
    flag("a", counts),
    flag("b", counts),
    flag("c", { decide: rollout(99.99) }),
  ]);
  expect(await resolveAllFlags(new Session())).toEqual({ a: 1, b: 1, c: true });
});

test("getFlag runs only that flag, and the config's context only if that needs it", async () => {
  const other = vi.fn();
  const context = vi.fn(() => user("u_1", { plan: "premium" }));
  const { getFlag } = await loadRuntime(
    [
      flag("constant"),
      flag("a", { decide: asksUser }),
      flag("other", { decide: other }),
    ],
    { config: { context } },
  );
  await getFlag("constant");
  expect(context).not.toHaveBeenCalled();
  expect(await getFlag("a")).toBe(true);
  expect(await getFlag("a", user("u_2"))).toBe(false);
  expect(other).not.toHaveBeenCalled();
});

test("an unknown key is an error that names it", async () => {
  const { getFlag } = await loadRuntime([]);
  await expect(getFlag("constructor")).rejects.toThrow(
    'There is no flag "constructor".',
  );
});

test("inputs are parsed once, and readers get the output", async () => {
  const doubled = {
    schema: z.number().transform((n) => n * 2),
    defaultValue: 1,
  };
  const { resolveAllFlags, defaultFlags } = await loadRuntime(
    [
      flag("a", doubled),
      flag("b", { ...doubled, decide: () => 2 }),
      flag("c", doubled),
    ],
    { rules: { c: { value: 3 } } },
  );
  expect(await resolveAllFlags()).toEqual({ a: 2, b: 4, c: 6 });
  expect(defaultFlags).toEqual({ a: 2, b: 2, c: 2 });
});

test("one request cannot change the values of the next", async () => {
  const { resolveAllFlags } = await loadRuntime([
    flag("on"),
    flag("tags", { schema: z.array(z.string()), defaultValue: ["a"] }),
  ]);
  const first = await resolveAllFlags();
  first.on = true;
  expect(() => first.tags.push("b")).toThrow(TypeError);
  expect(await resolveAllFlags()).toEqual({ on: false, tags: ["a"] });
});

test("a list inside a readonly object is frozen too", async () => {
  const schema = z.object({ ids: z.array(z.string()) }).readonly();
  const { getFlag } = await loadRuntime([
    flag("a", { schema, defaultValue: { ids: [] } }),
  ]);
  const { ids } = await getFlag("a");
  expect(() => ids.push("u_1")).toThrow("not extensible");
});

test("thousands of flags give a plain object too", async () => {
  const keys = Array.from({ length: 2_000 }, (_, index) => `flag-${index}`);
  const { resolveAllFlags } = await loadRuntime(
    keys.map((key) => flag(key)),
    { rules: { "flag-7": { value: true } } },
  );
  expect(await resolveAllFlags()).toStrictEqual(
    Object.fromEntries(keys.map((key) => [key, key === "flag-7"])),
  );
});

test("Zod 3 schemas work", async () => {
  const { resolveAllFlags } = await loadRuntime([
    flag("a", { schema: z3.boolean(), decide: rollout(100) }),
    flag("b", {
      schema: z3.enum(["x", "y"]),
      defaultValue: "x",
      decide: () => "z",
    }),
  ]);
  expect(await resolveAllFlags()).toEqual({ a: true, b: "x" });
});

describe("pickClientFlags", () => {
  test("keeps a flag only if its file and clientFlagKeys both say so", async () => {
    const client = { public: true };
    const { pickClientFlags, defaultFlags } = await loadRuntime(
      [flag("both", { client }), flag("unlisted", { client }), flag("private")],
      { clientFlagKeys: ["both", "private"] },
    );
    expect(pickClientFlags(defaultFlags)).toEqual({ both: false });
  });

  test("sends only the serialized value, and the default's if serialize throws", async () => {
    const serialize = ({ name }) => (name === "bad" ? fail("boom") : name);
    const { pickClientFlags, errors } = await loadRuntime([
      flag("a", {
        schema: z.any(),
        defaultValue: { name: "usual" },
        client: { public: true, serialize },
      }),
    ]);
    expect(pickClientFlags({ a: { name: "fast", secret: 1 } })).toEqual({
      a: "fast",
    });
    expect(pickClientFlags({ a: { name: "bad", secret: 1 } })).toEqual({
      a: "usual",
    });
    expect(errors.map(({ message }) => message)).toEqual([
      '"a": serialize failed: boom',
    ]);
  });
});

describe("withFlags", () => {
  test("nests, and keeps concurrent tests apart", async () => {
    const number = { schema: z.number(), defaultValue: 0 };
    const { resolveAllFlags } = await loadRuntime([
      flag("a", number),
      flag("b", number),
    ]);
    const { withFlags } = await import("@/lib/flags/testing");
    const inner = (a) =>
      withFlags({ a, b: undefined }, () => sleep(5 - a).then(resolveAllFlags));
    const results = await withFlags({ b: 9 }, () =>
      Promise.all([1, 2].map(inner)),
    );
    expect(results).toEqual([
      { a: 1, b: 9 },
      { a: 2, b: 9 },
    ]);
    expect(await resolveAllFlags()).toEqual({ a: 0, b: 0 });
  });

  test("refuses an unknown key, and a value that fails the schema", async () => {
    await loadRuntime([flag("a")]);
    const { withFlags } = await import("@/lib/flags/testing");
    expect(() => withFlags({ typo: true }, () => {})).toThrow(
      'There is no flag "typo"',
    );
    expect(() => withFlags({ a: "no" }, () => {})).toThrow(
      'The override "no" of "a" fails the schema',
    );
  });
});

describe("exposures", () => {
  test("fire for getFlag, with the context, and not for resolving", async () => {
    const seen = [];
    const onExposure = async ({ context, ...rest }) =>
      seen.push({ ...rest, ...(await context.getUser()) });
    const runtime = await loadRuntime([flag("a", { decide: () => true })], {
      config: { onExposure },
    });
    await runtime.resolveAllFlags(user("u_1"));
    await runtime.explainFlags(user("u_1"));
    await runtime.staticFlags.getFlag("a", user("u_1"));
    await runtime.getFlag("a", user("u_2"));
    await vi.waitFor(() =>
      expect(seen).toEqual([
        { key: "a", value: true, reason: "decide", id: "u_2" },
      ]),
    );
  });

  test.each([() => fail("boom"), async () => fail("boom")])(
    "harm nothing by failing",
    async (onExposure) => {
      const { getFlag, errors } = await loadRuntime([flag("a")], {
        config: { onExposure },
      });
      expect(await getFlag("a")).toBe(false);
      await vi.waitFor(() =>
        expect(errors[0]?.message).toBe('"a": onExposure failed: boom'),
      );
    },
  );
});
