import { afterEach, describe, expect, test, vi } from "vitest";
import { z } from "zod";
import { shareAt } from "@/lib/flags/engine/rule";
import { split } from "@/lib/flags/kit";
import { fail, flag, never } from "../../support/flags";
import { loadRuntime, user } from "../../support/runtime";
import { loadApi, PUBLIC, TOKEN } from "../api/api";
import { resolve } from "./resolve";

afterEach(() => vi.useRealTimers());

const NOT_IN_GERMANY = { when: { country: "DE" }, value: false };
const PRO = { when: { "user.plan": "pro" } };
const STYLE = {
  schema: z.enum(["solid", "outline", "ghost"]),
  defaultValue: "solid",
};
const RAMP = {
  to: 100,
  start: "2027-01-10T00:00:00Z",
  end: "2027-01-13T00:00:00Z",
};
const ids = Array.from({ length: 200 }, (_, id) => id);
const valuesOf = (rule, setup?) =>
  Promise.all(
    ids.map(
      async (id) =>
        (await resolve(rule, user(id, { plan: "pro" }), setup)).value,
    ),
  );

/** A store that holds one whole document. */
function storeOf(production, segments) {
  const text = JSON.stringify({
    version: 1,
    segments: { production: segments },
    environments: { production },
  });
  return { name: crypto.randomUUID(), read: async () => text };
}

test.each([
  ["a listed user, before any target", "u_1", "pro", "DE", true, "state"],
  ["the first target that holds", "u_2", "pro", "DE", false, "state"],
  ["a later target", "u_2", "pro", "NZ", true, "state"],
  ["no country", "u_2", "pro", undefined, false, "state"],
  ["no plan", "u_2", undefined, "NZ", false, "decide"],
  ["no match", "u_2", "free", "NZ", false, "decide"],
])(
  "a rule with users and targets: %s",
  async (_, id, plan, country, value, reason) => {
    const rule = { users: ["u_1"], targets: [NOT_IN_GERMANY, PRO] };
    const definition = flag("it", { decide: () => false });
    expect(
      await resolve(rule, { ...user(id, { plan }), country }, { definition }),
    ).toEqual({ value, reason, errors: [] });
  },
);

test("a listed user outranks a target at a rollout of 100 too", async () => {
  const rule = { users: [1], targets: [NOT_IN_GERMANY], rollout: 100 };
  expect((await resolve(rule, { ...user(1), country: "DE" })).value).toBe(true);
});

test("with exists, someone with no country is let in", async () => {
  const when = { country: { in: ["DE"], exists: true } };
  const rule = { targets: [{ when, value: false }], value: true };
  expect((await resolve(rule, {})).value).toBe(true);
});

test("a rule whose last target is gone turns nothing on", async () => {
  expect(await resolve({ targets: [] }, user(1))).toEqual({
    value: false,
    reason: "default",
    errors: [],
  });
});

test("a target never takes the rule's value, and goes on to decide if it has none", async () => {
  const definition = flag("it", { ...STYLE, decide: () => "ghost" });
  const rule = { targets: [PRO], value: "outline" };
  expect(
    (await resolve(rule, user(1, { plan: "pro" }), { definition })).value,
  ).toBe("ghost");
  expect(
    (await resolve(rule, user(1, { plan: "free" }), { definition })).value,
  ).toBe("outline");
});

test.each([
  [{ value: { limit: 0 } }, { limit: 0 }],
  [{ value: { limit: 5 }, rollout: 0 }, { limit: 0 }],
  [{ value: { limit: 5 } }, { limit: 9 }],
])("an unknown target of %j gives %j", async (offer, value) => {
  const definition = flag("it", {
    schema: z.object({ limit: z.number() }),
    defaultValue: { limit: 0 },
  });
  const rule = {
    targets: [{ when: { country: "DE" }, ...offer }],
    value: { limit: 9 },
  };
  expect((await resolve(rule, {}, { definition })).value).toEqual(value);
});

test("a target's rollout has the rule's buckets, and is off for the rest of those who match", async () => {
  const values = await valuesOf({
    targets: [{ ...PRO, rollout: 30 }],
    rollout: 100,
  });
  expect(values).toEqual(await valuesOf({ rollout: 30 }));
  expect(new Set(values).size).toBe(2);
});

test("a split in state assigns as split() does, in a rule and in a target", async () => {
  const weights = { solid: 50, outline: 30, ghost: 20 };
  const coded = await valuesOf(undefined, {
    definition: flag("it", { ...STYLE, decide: split(weights) }),
  });
  const setup = { definition: flag("it", STYLE) };
  expect(new Set(coded).size).toBe(3);
  expect(await valuesOf({ split: weights }, setup)).toEqual(coded);
  expect(
    await valuesOf({ targets: [{ ...PRO, split: weights }] }, setup),
  ).toEqual(coded);

  const inside = await valuesOf({ rollout: 40 });
  expect(await valuesOf({ split: weights, rollout: 40 }, setup)).toEqual(
    coded.map((variant, id) => (inside[id] ? variant : "solid")),
  );
  expect((await resolve({ split: { ghost: 1 } }, {}, setup)).value).toBe(
    "solid",
  );
});

test.each([
  [
    { split: { round: 1 } },
    "ghost",
    `the rule's variant "round" fails the schema`,
  ],
  [{ split: { solid: 0 } }, "ghost", '"split" must be whole weights'],
  [{ split: { solid: 1 }, value: "solid" }, "ghost", "keep one of them"],
  [
    { targets: [{ ...PRO, value: "round" }] },
    "outline",
    `target 1: the target's value "round"`,
  ],
  [
    { targets: [{ value: "solid" }] },
    "outline",
    'target 1: "when" must be a condition, not missing',
  ],
  [{ targets: [PRO], user: ["u"] }, "outline", '"user" is none of'],
  [{ targets: PRO }, "outline", '"targets" must be a list'],
  [{ ramp: { to: 5 } }, "outline", 'the ramp: "start" must be a time'],
  [
    { ramp: { ...RAMP, end: RAMP.start } },
    "outline",
    '"start" must be earlier than "end"',
  ],
])("the bad rule %j serves %s", async (rule, value, problem) => {
  const definition = flag("it", {
    ...STYLE,
    offValue: "outline",
    decide: () => "ghost",
  });
  expect(await resolve(rule, user(1), { definition })).toMatchObject({
    value,
    errors: [expect.stringContaining(problem)],
  });
});

test.each([
  ["fails", () => fail("down"), "error"],
  ["is late", never, "timeout"],
])(
  "a getter that %s while a target needs it gives the off value",
  async (_, getUser, reason) => {
    const setup = {
      definition: flag("it", { defaultValue: true }),
      timeoutMs: 5,
    };
    expect(
      await resolve({ targets: [PRO], value: true }, { getUser }, setup),
    ).toEqual({
      value: false,
      reason,
      errors: [expect.stringContaining("so the off value is served")],
    });
  },
);

test("a getter runs only if a target needs it, and once for all flags", async () => {
  const context = {
    getUser: vi.fn(async () => ({ id: 1, plan: "pro" })),
    getWorkspace: vi.fn(),
  };
  const big = { "workspace.seats": { gte: 50 } };
  const { resolveAllFlags } = await loadRuntime(
    [flag("a"), flag("b"), flag("c")],
    {
      rules: {
        a: { targets: [PRO, { when: big }] },
        b: {
          targets: [{ when: { "user.plan": "free", ...big } }],
          rollout: 99.99,
        },
        c: { targets: [{ when: big }], enabled: false },
      },
    },
  );
  expect(await resolveAllFlags(context)).toEqual({
    a: true,
    b: true,
    c: false,
  });
  expect(context.getUser).toHaveBeenCalledOnce();
  expect(context.getWorkspace).not.toHaveBeenCalled();
});

test("a getter that hangs costs only the flags whose targets need it", async () => {
  const rule = (plan) => ({
    targets: [
      { when: { "user.plan": plan, country: "NZ" } },
      { when: { "workspace.id": "w" } },
    ],
  });
  const { explainFlags, resolveAllFlags } = await loadRuntime(
    [flag("a"), flag("b")],
    {
      rules: { a: rule("pro"), b: rule("free") },
      config: { timeoutMs: 200 },
    },
  );
  const context = {
    ...user(1, { plan: "pro" }),
    getCountry: never,
    getWorkspace: async () => ({ id: "w" }),
  };
  expect(await resolveAllFlags(context)).toEqual({ a: false, b: true });
  expect((await explainFlags(context)).a.reason).toBe("timeout");
});

describe("a ramp", () => {
  test.each([
    ["2027-01-01T00:00:00Z", 10, 100, 10],
    ["2027-01-11T00:00:00Z", 10, 100, 40],
    ["2027-01-11T00:00:00Z", undefined, 100, 33.33],
    ["2027-01-11T00:00:00Z", 100, 0, 66.66],
    ["2027-01-12T23:59:59Z", 0, 100, 99.99],
    ["2028-01-01T00:00:00Z", 10, 57.3, 57.3],
  ])("at %s, from %s to %s, is at %s", (time, rollout, to, share) => {
    expect(shareAt({ rollout, ramp: { ...RAMP, to } }, Date.parse(time))).toBe(
      share,
    );
  });

  test("makes reads dynamic, and is heard each minute until its end", async () => {
    vi.useFakeTimers({ now: Date.parse(RAMP.start) - 3_600_000 });
    const ramp = { ...RAMP, end: "2027-01-10T00:02:30Z" };
    const a = flag("a");
    await loadRuntime([a, flag("b", { requires: [a] }), flag("c")], {
      rules: { a: { ramp } },
    });
    const { engine } = await import("@/lib/flags/server/app-engine");
    expect(engine.plan.flags.map(({ readsClock }) => readsClock)).toEqual([
      true,
      true,
      false,
    ]);
    const heard = [];
    engine.watch(() => heard.push(new Date().toISOString().slice(11, 19)));
    await vi.advanceTimersByTimeAsync(7_200_000);
    expect(heard).toEqual(["00:01:00", "00:02:00", "00:02:30"]);
  });
});

describe("a function in requires", () => {
  test.each([
    ["says yes", async () => true, true, "state"],
    ["says no", () => false, false, "requirement"],
    ["fails", async () => fail("down"), false, "error"],
    ["is late", never, false, "timeout"],
  ])("that %s", async (_, guard, value, reason) => {
    const definition = flag("it", { defaultValue: true, requires: [guard] });
    expect(
      await resolve({ rollout: 100 }, {}, { definition, timeoutMs: 50 }),
    ).toMatchObject({ value, reason });
  });

  test("runs once for all the flags that name it, and holds with no rule", async () => {
    const isPaying = vi.fn(async (ctx) => (await ctx.getUser()).plan === "pro");
    const fields = { defaultValue: true, requires: [isPaying] };
    const { resolveAllFlags } = await loadRuntime([
      flag("a", fields),
      flag("b", fields),
    ]);
    expect(await resolveAllFlags(user(1, { plan: "free" }))).toEqual({
      a: false,
      b: false,
    });
    expect(isPaying).toHaveBeenCalledOnce();
  });
});

describe("every reader", () => {
  const rules = {
    it: {
      targets: [
        { when: { "user.homeland": "ZZ" }, value: false },
        { when: { segment: "secret-club" } },
      ],
    },
    lost: { targets: [{ when: { segment: "secret-gone" } }] },
  };
  const segments = { "secret-club": { "user.id": ["secret-id"] } };
  const context = (request) => ({
    getUser: async () => ({
      id: await request.cookie("user"),
      homeland: await request.cookie("land"),
    }),
  });
  const load = () =>
    loadApi([flag("it", PUBLIC), flag("lost", PUBLIC)], {
      config: { store: storeOf(rules, segments), context },
    });

  test.each([
    ["secret-id", "NZ", true],
    ["secret-id", "ZZ", false],
    ["u_1", "NZ", false],
  ])("gives %s in %s %s", async (id, homeland, value) => {
    const { json, ofrep } = await load();
    const { getFlag } = await import("@/lib/flags/runtime");
    const { sdkFlag } = await import("@/lib/flags/sdk");
    const cookie = `user=${id}; land=${homeland}`;
    const stated = await ofrep("it", { targetingKey: id, homeland }, TOKEN);
    expect([
      await getFlag("it", user(id, { homeland })),
      await sdkFlag("it")(
        new Request("http://app.test", { headers: { cookie } }),
      ),
      (await json("/flags", { cookie })).it,
      (await stated.json()).value,
    ]).toEqual([value, value, value, value]);
  });

  test("openFlags knows the id alone", async () => {
    const store = storeOf(
      { ...rules, lost: { targets: rules.it.targets.slice(1) } },
      segments,
    );
    await loadRuntime([flag("it"), flag("lost")], { config: { store } });
    const live = await (await import("@/lib/flags/live")).openFlags();
    expect(live.isRolledOutFor("it", "secret-id")).toBe(false);
    expect(live.isRolledOutFor("lost", "secret-id")).toBe(true);
    expect(live.isRolledOutFor("lost", "u_1")).toBe(false);
    live.close();
  });

  test("no targeted id, attribute or segment's name reaches an anonymous caller", async () => {
    const { get, ofrep } = await load();
    const headers = { cookie: "user=u_1; land=NZ" };
    const replies = await Promise.all([
      ...[
        "/flags",
        "/flag/it",
        "/flag/lost",
        "/flags?format=env",
        "/type/client",
      ].map((path) => get(path, headers)),
      ...["", "it", "lost"].map((key) => ofrep(key, {}, headers)),
    ]);
    for (const reply of replies) {
      expect(reply.status).toBe(200);
      expect([...reply.headers] + (await reply.text())).not.toMatch(
        /secret|homeland|"ZZ"/,
      );
    }
  });
});
