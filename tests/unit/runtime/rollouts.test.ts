import fc from "fast-check";
import { expect, test } from "vitest";
import { z } from "zod";
import { bucketOf, SaltedHash, utf8 } from "@/lib/flags/engine/bucket";
import { rollout, split } from "@/lib/flags/kit";
import { flag } from "../../support/flags";
import { loadRuntime, user } from "../../support/runtime";
import { vectors, weights } from "../bucket-vectors.json";

const layouts = {
  schema: z.enum(["none", "control", "compact", "wide"]),
  defaultValue: "none",
};
const ids = (count: number) => Array.from({ length: count }, (_, id) => id);

test.each(vectors)(
  "$salt:$id has the frozen bucket and variant",
  async (vector) => {
    const { salt, id, hash, bucket, variant } = vector;
    expect(new SaltedHash(salt, 0).of(utf8(id))).toBe(hash);
    expect(bucketOf(hash)).toBe(bucket);

    const { resolveAllFlags } = await loadRuntime([
      flag(salt, { ...layouts, decide: split(weights) }),
      flag("at", { decide: rollout(bucket / 100, { salt }) }),
      flag("above", { decide: rollout((bucket + 1) / 100, { salt }) }),
    ]);
    expect(await resolveAllFlags(user(id))).toEqual({
      [salt]: variant,
      at: false,
      above: true,
    });
  },
);

test('0 is an id, 42 is "42", and only "" and null are no id', async () => {
  const { resolveAllFlags } = await loadRuntime([
    flag("new-checkout", { ...layouts, decide: split(weights) }),
    flag("nearly", { decide: rollout(99.99) }),
    flag("all", { decide: rollout(100) }),
  ]);
  const valuesOf = async (id) => Object.values(await resolveAllFlags(user(id)));
  expect(await valuesOf(0)).toEqual(["wide", true, true]);
  expect(await valuesOf(42)).toEqual(["control", true, true]);
  expect(await valuesOf("")).toEqual(["none", false, true]);
  expect(await valuesOf(null)).toEqual(["none", false, true]);
});

test("the id is the user's, else the visitor's, unless `by` names another", async () => {
  const by = (unit) =>
    flag(unit, {
      ...layouts,
      decide: split(weights, { by: unit, salt: "new-checkout" }),
    });
  const { resolveAllFlags } = await loadRuntime(
    ["user", "workspace", "visitor"].map(by),
  );
  const signedOut = { getWorkspace: () => ({ id: "42" }), visitorId: "用户1" };
  expect(await resolveAllFlags({ ...signedOut, ...user("u_1") })).toEqual({
    user: "wide",
    workspace: "control",
    visitor: "compact",
  });
  expect((await resolveAllFlags(signedOut)).user).toBe("compact");
  expect(
    (await resolveAllFlags({ getVisitorId: async () => "用户1" })).user,
  ).toBe("compact");
});

test("two flags at 50% pick users independently", async () => {
  const { resolveAllFlags } = await loadRuntime(
    ["exp1", "exp2"].map((key) => flag(key, { decide: rollout(50) })),
  );
  const counts = [0, 0, 0, 0];
  for (const visitorId of ids(100_000)) {
    const { exp1, exp2 } = await resolveAllFlags({ visitorId });
    counts[exp1 * 2 + exp2]++;
  }
  for (const count of counts)
    expect(Math.abs(count - 25_000)).toBeLessThan(1_000);
});

test("ramping a split 10, 20, 100, 20% changes nobody's variant", async () => {
  const steps = [];
  for (const percent of [10, 20, 100, 20]) {
    const { getFlag } = await loadRuntime(
      [flag("exp", { ...layouts, decide: split(weights) })],
      {
        rules: { exp: { rollout: percent } },
      },
    );
    steps.push(
      await Promise.all(ids(2_000).map((id) => getFlag("exp", user(id)))),
    );
  }
  const [ten, twenty, all, again] = steps;
  expect(again).toEqual(twenty);
  expect(
    ten.filter((value, id) => value !== "none" && value !== twenty[id]),
  ).toEqual([]);
  expect(
    twenty.filter((value, id) => value !== "none" && value !== all[id]),
  ).toEqual([]);
  const shares = steps.map(
    (values) => values.filter((value) => value !== "none").length / 2_000,
  );
  [0.1, 0.2, 1, 0.2].forEach((share, step) =>
    expect(shares[step]).toBeCloseTo(share, 1),
  );
});

test("`when` keeps everyone outside the audience out", async () => {
  const when = async (ctx) => (await ctx.getUser()).plan === "premium";
  const { resolveAllFlags } = await loadRuntime([
    flag("a", { decide: rollout(100, { when }) }),
    flag("new-checkout", { ...layouts, decide: split(weights, { when }) }),
  ]);
  expect(await resolveAllFlags(user("u_1", { plan: "premium" }))).toEqual({
    a: true,
    "new-checkout": "wide",
  });
  expect(await resolveAllFlags(user("u_1"))).toEqual({
    a: false,
    "new-checkout": "none",
  });
});

test("a helper gives the same answers planned, and called by hand", async () => {
  const percent = fc.integer({ min: 0, max: 10_000 }).map((n) => n / 100);
  const id = fc.string({ unit: "binary" });
  await fc.assert(
    fc.asyncProperty(
      percent,
      id,
      fc.array(id, { minLength: 30 }),
      async (share, salt, users) => {
        const byHand = (decide) => (ctx, self) => decide(ctx, self);
        const { resolveAllFlags } = await loadRuntime([
          flag("a", { salt, decide: rollout(share) }),
          flag("b", { salt, decide: byHand(rollout(share)) }),
          flag("c", { ...layouts, salt, decide: split(weights) }),
          flag("d", { ...layouts, salt, decide: byHand(split(weights)) }),
        ]);
        for (const one of users) {
          const { a, b, c, d } = await resolveAllFlags(user(one));
          expect([b, d]).toEqual([a, c]);
        }
      },
    ),
    { seed: 1, numRuns: 25 },
  );
});

test("it makes no difference to the hash where the salt ends and the id begins", () => {
  const text = fc.string({ unit: "grapheme" });
  fc.assert(
    fc.property(text, text, text, (a, b, c) => {
      const early = new SaltedHash(a, 0).of(utf8(`${b}:${c}`));
      expect(new SaltedHash(`${a}:${b}`, 0).of(utf8(c))).toBe(early);
    }),
    { seed: 1 },
  );
});

test.each([
  ["rollout(101)", { decide: rollout(101) }],
  ["rollout(NaN)", { decide: rollout(NaN) }],
  ["whole weights", { ...layouts, decide: split({ control: 0, wide: 0 }) }],
  ['the variant "tall"', { ...layouts, decide: split({ tall: 1 }) }],
])(
  "a flag with a bad helper serves its default, and says: %s",
  async (words, fields) => {
    const { explainFlags, errors } = await loadRuntime([flag("a", fields)]);
    expect((await explainFlags(user("u_1"))).a).toEqual({
      value: fields.defaultValue ?? false,
      reason: "error",
    });
    expect(errors[0].message).toContain(words);
  },
);
