import fc from "fast-check";
import { afterEach, describe, expect, test, vi } from "vitest";
import { z } from "zod";
import { rollout } from "@/lib/flags/kit";
import { fail, flag, never } from "../../support/flags";
import { loadRuntime, memoryStore, user } from "../../support/runtime";

afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllEnvs();
});

const copy = { schema: z.enum(["old", "new", "coded"]), defaultValue: "old" };

/** Under this key, u_1 is in bucket 4295 and 42 is in bucket 7396. */
async function explain(fields, rule, context = user("u_1")) {
  const { explainFlags } = await loadRuntime([flag("new-checkout", fields)], {
    rules: { "new-checkout": rule },
  });
  return Object.values((await explainFlags(context))["new-checkout"]);
}

test.each([
  ["a boolean to false", { defaultValue: true }, false],
  ["any other flag to its default", { ...copy, decide: () => "coded" }, "old"],
  ["a flag to its offValue", { ...copy, offValue: "new" }, "new"],
  ["a boolean to an offValue of true", { offValue: true }, true],
])("a kill turns %s", async (_, fields, value) => {
  expect(await explain(fields, { enabled: false })).toEqual([value, "killed"]);
});

test.each([
  ["for a user on its allow-list", { users: ["u_1"] }],
  ["outside its time window", { from: "2999-01-01T00:00:00Z" }],
  ["when the rest of its rule is wrong", { rollout: 400, value: "yes" }],
])("a killed flag stays off %s", async (_, rest) => {
  expect(
    await explain({ decide: () => true }, { enabled: false, ...rest }),
  ).toEqual([false, "killed"]);
});

test("with a rollout, those outside get the off value whatever decide says", async () => {
  const on = { decide: () => true };
  expect(await explain(on, { rollout: 50 })).toEqual([true, "state"]);
  expect(await explain(on, { rollout: 50 }, user(42))).toEqual([
    false,
    "state",
  ]);
  expect(await explain(on, { rollout: 50, users: [42] }, user("42"))).toEqual([
    true,
    "state",
  ]);
  expect(await explain(on, { rollout: 50 }, {})).toEqual([false, "state"]);
});

test("with users alone, all others go on to decide", async () => {
  const coded = { ...copy, decide: () => "coded" };
  const rule = { value: "new", users: ["u_1"] };
  expect(await explain(coded, rule)).toEqual(["new", "state"]);
  expect(await explain(coded, rule, user("u_2"))).toEqual(["coded", "decide"]);
});

test("a visitor cannot get on an allow-list by choosing an id", async () => {
  expect(await explain({}, { users: ["u_1"] }, { visitorId: "u_1" })).toEqual([
    false,
    "default",
  ]);
});

test("an allow-list matches an id however its accents are stored", async () => {
  expect(await explain({}, { users: ["zoe\u0308"] }, user("zo\u00eb"))).toEqual(
    [true, "state"],
  );
  expect(await explain({}, { users: ["zo\u00eb"] }, user("zoe\u0308"))).toEqual(
    [true, "state"],
  );
});

test.each([
  "2027-01-10 09:00:00Z",
  "2027-01-10T14:30+0530",
  "2027-01-10 04:00:00.000-05:00",
])("%s is nine o'clock in UTC", async (from) => {
  vi.useFakeTimers({
    toFake: ["Date"],
    now: Date.parse("2027-01-10T08:59:59Z"),
  });
  expect(await explain({}, { from })).toEqual([false, "default"]);
  vi.setSystemTime("2027-01-10T09:00:00Z");
  expect(await explain({}, { from })).toEqual([true, "state"]);
});

test("a failing getUser does not undo dialling back", async () => {
  const context = { getUser: async () => fail("down") };
  const on = { defaultValue: true };
  expect(await explain(on, { rollout: 5 }, context)).toEqual([false, "error"]);
  expect(await explain(on, { rollout: 0, users: ["u_1"] }, context)).toEqual([
    false,
    "error",
  ]);
});

test("a rule applies from `from`, and no longer at `until`", async () => {
  vi.useFakeTimers({ toFake: ["Date"] });
  const rule = {
    from: "2027-01-10T10:00:00+01:00",
    until: "2027-01-11T09:00:00Z",
  };
  const seen = [];
  for (const time of [
    "10T08:59:59",
    "10T09:00:00",
    "11T08:59:59",
    "11T09:00:00",
  ]) {
    vi.setSystemTime(`2027-01-${time}Z`);
    seen.push((await explain({}, rule))[0]);
  }
  expect(seen).toEqual([false, true, true, false]);
});

test.each([
  [{ rollout: "25" }, '"rollout" must be a number from 0 to 100'],
  [{ rolout: 25 }, '"rolout" is none of'],
  [
    { from: "2027-01-10T09:00" },
    "a time with its zone, such as 2027-01-10T09:00:00Z",
  ],
  [{ from: "2027-02-30T09:00:00Z" }, "a time with its zone"],
  [{ value: "yes" }, 'the rule\'s value "yes" fails the schema'],
  [{ users: "u_1" }, '"users" must be a list of ids'],
  [{}, "there must be one or more of"],
  [null, "there must be one or more of"],
])(
  "the bad rule %j is reported and passed over, and a kill beside it holds",
  async (bad, words) => {
    const { resolveAllFlags, errors } = await loadRuntime(
      [flag("bad"), flag("killed", { defaultValue: true })],
      {
        rules: { bad, gone: { value: 1 }, killed: { enabled: false } },
      },
    );
    expect(await resolveAllFlags(user("u_1"))).toEqual({
      bad: false,
      killed: false,
    });
    expect(errors.map(({ message }) => message)).toEqual([
      expect.stringContaining(words),
      '"gone": there is a rule for this key, but no flag.',
    ]);
  },
);

describe("requires", () => {
  const parent = flag("parent", { decide: async () => true });
  const child = flag("child", {
    ...copy,
    offValue: "old",
    requires: [parent],
    decide: () => "new",
  });
  const grandchild = flag("grandchild", {
    defaultValue: true,
    requires: [child],
  });

  test("children run while their parents are on", async () => {
    const { getFlag } = await loadRuntime([grandchild, child, parent]);
    expect(await getFlag("grandchild")).toBe(true);
  });

  test("killing a parent turns off its children, over their own rules", async () => {
    const { explainFlags } = await loadRuntime([grandchild, child, parent], {
      rules: { parent: { enabled: false }, child: { value: "new" } },
    });
    expect(await explainFlags()).toEqual({
      parent: { value: false, reason: "killed" },
      child: { value: "old", reason: "requirement" },
      grandchild: { value: false, reason: "requirement" },
    });
  });

  test("a killed parent is off even when its off value is truthy", async () => {
    const limit = flag("limit", { schema: z.number(), defaultValue: 10 });
    const { getFlag } = await loadRuntime(
      [limit, flag("a", { defaultValue: true, requires: [limit] })],
      {
        rules: { limit: { enabled: false } },
      },
    );
    expect(await getFlag("a")).toBe(false);
  });

  test("a parent that misses the deadline counts by its default", async () => {
    const off = flag("off", { decide: never });
    const on = flag("on", { defaultValue: true, decide: never });
    const { explainFlags } = await loadRuntime(
      [
        flag("a", { defaultValue: true, requires: [off] }),
        flag("b", { requires: [on], decide: never }),
        off,
        on,
      ],
      { config: { timeoutMs: 5 } },
    );
    expect(await explainFlags()).toMatchObject({
      a: { value: false, reason: "requirement" },
      b: { value: false, reason: "timeout" },
    });
  });

  test("a cycle, or a parent that is not registered, turns the flag off and is reported", async () => {
    const a = flag("a", { defaultValue: true });
    const b = flag("b", { defaultValue: true, requires: [a] });
    a.requires = [b];
    const { resolveAllFlags, errors } = await loadRuntime([a, b, grandchild]);
    expect(await resolveAllFlags()).toEqual({
      a: false,
      b: false,
      grandchild: false,
    });
    expect(errors.map(({ message }) => message)).toEqual([
      '"b": it is off, because `requires` forms a cycle: a → b → a.',
      '"grandchild": it is off, because it requires "child", which is not registered.',
    ]);
  });
});

test.each([
  [{ FLAGS_ENV: "production", VERCEL_ENV: "preview" }, false],
  [{ VERCEL_ENV: "preview", NODE_ENV: "production" }, true],
  [{ NODE_ENV: "production" }, false],
])("with %j, a flag killed in production is %j", async (env, value) => {
  for (const [name, text] of Object.entries(env)) vi.stubEnv(name, text);
  const { getFlag } = await loadRuntime([flag("a", { defaultValue: true })], {
    rules: { a: { enabled: false } },
    config: { environment: undefined },
  });
  expect(await getFlag("a")).toBe(value);
});

describe("for any rule", () => {
  const percent = fc.integer({ min: 0, max: 10_000 }).map((n) => n / 100);
  const id = fc.string({ minLength: 1, maxLength: 4, unit: "binary" });

  test("dialling a rollout up never removes a user", async () => {
    const store = memoryStore({});
    const { getFlag } = await loadRuntime(
      [flag("a", { decide: rollout(37) })],
      { config: { store } },
    );
    await getFlag("a");
    let added = 0;
    await fc.assert(
      fc.asyncProperty(
        percent,
        percent,
        fc.array(id, { minLength: 40 }),
        async (p, q, ids) => {
          const at = async (share) => {
            await store.publish({ a: { rollout: share } });
            return Promise.all(ids.map((one) => getFlag("a", user(one))));
          };
          const [low, high] = [
            await at(Math.min(p, q)),
            await at(Math.max(p, q)),
          ];
          expect(ids.filter((_, i) => low[i] && !high[i])).toEqual([]);
          added += ids.filter((_, i) => !low[i] && high[i]).length;
        },
      ),
      { seed: 1 },
    );
    expect(added).toBeGreaterThan(500);
  });

  test("nothing but a test's override beats a kill", async () => {
    const store = memoryStore({});
    let overrides;
    const { flagsFor, staticFlags } = await loadRuntime(
      [flag("a", { defaultValue: true, decide: () => true })],
      {
        config: { store, overrides: () => overrides },
      },
    );
    const { withFlags } = await import("@/lib/flags/testing");
    await staticFlags.getFlag("a");
    const time = fc
      .date({ noInvalidDate: true })
      .map((date) => date.toISOString());
    const rule = fc.record(
      {
        value: fc.jsonValue(),
        rollout: percent,
        users: fc.array(id),
        from: time,
        until: time,
        other: id,
      },
      { requiredKeys: [] },
    );
    await fc.assert(
      fc.asyncProperty(
        rule,
        id,
        fc.oneof(fc.constant(true), fc.jsonValue()),
        async (rest, who, override) => {
          await store.publish({ a: { ...rest, enabled: false } });
          overrides = { a: override };
          const read = () =>
            flagsFor({ headers: {} }).getFlag(
              "a",
              user(rest.users?.[0] ?? who),
            );
          expect(await read()).toBe(false);
          expect(await withFlags({ a: true }, read)).toBe(true);
        },
      ),
      { seed: 1 },
    );
  });
});
