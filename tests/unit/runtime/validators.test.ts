import { setTimeout as sleep } from "node:timers/promises";
import { type } from "arktype";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import * as mini from "zod/mini";
import { z as z3 } from "zod3";
import { attributesOf } from "@/lib/flags/control/attributes";
import { jsonSchemaOf } from "@/lib/flags/control/json-schema";
import { ruleProblems } from "@/lib/flags/control/problems";
import { choicesOf } from "@/lib/flags/engine/values";
import { rollout } from "@/lib/flags/kit";
import { fail, flag, never } from "../../support/flags";
import { loadRuntime, memoryStore } from "../../support/runtime";

const ofZod = (zod) => ({
  boolean: zod.boolean(),
  number: zod.number(),
  enums: [
    zod.enum(["a", "b"]),
    zod.enum(["a", "b"]).default("a"),
    zod.enum(["a", "b"]).optional().readonly(),
    zod.enum(["a", "b"]).catch("a"),
    zod.union([zod.literal("a"), zod.literal("b")]),
  ],
  open: zod.union([zod.literal("a"), zod.number()]),
  list: zod.array(zod.enum(["a", "b"])),
  object: zod.object({ size: zod.string().transform(Number) }),
});

describe.each([
  ["Zod 4", ofZod(z)],
  ["Zod 3", ofZod(z3)],
  [
    "zod/mini",
    {
      boolean: mini.boolean(),
      number: mini.number(),
      enums: [mini.enum(["a", "b"]), mini._default(mini.enum(["a", "b"]), "a")],
      open: mini.union([mini.literal("a"), mini.number()]),
      list: mini.array(mini.enum(["a", "b"])),
      object: mini.object({
        size: mini.pipe(mini.string(), mini.transform(Number)),
      }),
    },
  ],
  [
    "Valibot",
    {
      boolean: v.boolean(),
      number: v.pipe(v.number(), v.minValue(0)),
      enums: [
        v.picklist(["a", "b"]),
        v.enum({ A: "a", B: "b" }),
        v.optional(v.picklist(["a", "b"]), "a"),
        v.union([v.literal("a"), v.literal("b")]),
      ],
      open: v.union([v.literal("a"), v.number()]),
      list: v.array(v.picklist(["a", "b"])),
      object: v.object({ size: v.pipe(v.string(), v.transform(Number)) }),
    },
  ],
  [
    "ArkType",
    {
      boolean: type("boolean"),
      number: type("number"),
      enums: [type("'a' | 'b'")],
      open: type("'a' | number"),
      list: type("('a' | 'b')[]"),
      object: type({ size: type("string").pipe(Number) }),
    },
  ],
])("%s", (_, { boolean, number, enums, open, list, object }) => {
  test("parses defaults, rules and answers, and names what fails", async () => {
    const sized = { schema: object, defaultValue: { size: "1" } };
    const { resolveAllFlags, errors } = await loadRuntime(
      [
        flag("on", { schema: boolean, decide: rollout(100) }),
        flag("killed", { schema: boolean, defaultValue: true }),
        flag("ruled", sized),
        flag("decided", { ...sized, decide: async () => ({ size: "3" }) }),
        flag("wrong", { ...sized, decide: () => ({ size: 4 }) }),
      ],
      {
        rules: { killed: { enabled: false }, ruled: { value: { size: "2" } } },
      },
    );
    expect(await resolveAllFlags()).toEqual({
      on: true,
      killed: false,
      ruled: { size: 2 },
      decided: { size: 3 },
      wrong: { size: 1 },
    });
    expect(errors.map(({ message }) => message)).toEqual([
      expect.stringContaining(
        '"wrong": the answer {"size":4} fails the schema (size: ',
      ),
    ]);
  });

  test("tells its choices, and none for a number", () => {
    const choices = (schema, defaultValue) =>
      choicesOf(flag("it", { schema, defaultValue }));
    for (const one of enums) expect(choices(one, "a")).toEqual(["a", "b"]);
    expect(choices(boolean, true)).toEqual([false, true]);
    expect(choices(number, 1)).toBeUndefined();
    expect(choices(open, "a")).toBeUndefined();
    expect(choices(list, [])).toBeUndefined();
  });

  test("declares attributes", () => {
    const declared = { boolean, number, plan: enums.at(-1), list, open };
    expect(attributesOf(declared).slice(2)).toMatchObject([
      { type: "boolean", isList: false },
      { type: "number", isList: false, choices: undefined },
      { type: "string", isList: false, choices: ["a", "b"] },
      { type: "string", isList: true, choices: ["a", "b"] },
      { type: undefined, choices: undefined },
    ]);
  });
});

test("a nullable enum has null among its choices, and a transformed one has none", () => {
  const schema = z.enum(["a", "b"]);
  const choices = (one) =>
    choicesOf(flag("it", { schema: one, defaultValue: "a" }));
  expect(choices(schema.nullable())).toEqual(["a", "b", null]);
  expect(choices(schema.transform((one) => one.length))).toBeUndefined();
});

test.each([
  [z.number(), "json"],
  [mini.number(), "json"],
  [type("number"), "json"],
  [v.number(), "toStandardJsonSchema()"],
  [z3.number(), "upgrade to Zod 4"],
  [z.date(), "Date cannot be represented"],
])("a JSON Schema, or the way to one (%#)", (schema, expected) => {
  expect(jsonSchemaOf(schema, { io: "input" })).toMatchObject(
    expected === "json"
      ? { json: { type: "number" } }
      : { problem: expect.stringContaining(expected) },
  );
});

async function isKnown(name) {
  await sleep(1);
  if (name === "hangs") await never();
  return name === "throws" ? fail("no database") : name !== "unknown";
}
const upper = (name) => name.toUpperCase();

describe.each([
  ["Zod 4", () => z.string().refine(isKnown).transform(upper)],
  ["Zod 3", () => z3.string().refine(isKnown).transform(upper)],
  [
    "Valibot",
    () => v.pipeAsync(v.string(), v.checkAsync(isKnown), v.transform(upper)),
  ],
])("an async refinement of %s", (_, create) => {
  const named = (key, fields = {}) =>
    flag(key, { schema: create(), defaultValue: "usual", ...fields });

  test("validates what decide returns, under the deadline", async () => {
    const { explainFlags } = await loadRuntime(
      ["known", "unknown", "throws", "hangs"].map((key) =>
        named(key, { decide: () => key }),
      ),
      { config: { timeoutMs: 500 } },
    );
    expect(await explainFlags()).toEqual({
      known: { value: "KNOWN", reason: "decide" },
      unknown: { value: "USUAL", reason: "error" },
      throws: { value: "USUAL", reason: "error" },
      hangs: { value: "USUAL", reason: "timeout" },
    });
  });

  test("checks rules and overrides before they are served", async () => {
    const { flagsFor } = await loadRuntime(
      ["a", "b", "c", "d"].map((key) => named(key)),
      {
        rules: { a: { value: "known" }, b: { value: "unknown" } },
        config: {
          overrides: () => ({ c: "known", d: "unknown" }),
          timeoutMs: 10_000,
        },
      },
    );
    expect(await flagsFor({ headers: {} }).resolveAllFlags()).toEqual({
      a: "KNOWN",
      b: "USUAL",
      c: "KNOWN",
      d: "USUAL",
    });
    expect(await ruleProblems(named("e"), { value: "unknown" })).toEqual([
      expect.stringContaining(`the rule's value "unknown" fails the schema`),
    ]);
  });

  test("checks a new rule before subscribers hear of it", async () => {
    const store = memoryStore({});
    await loadRuntime([named("a"), named("b")], {
      config: { store, timeoutMs: 10_000 },
    });
    const live = await (await import("@/lib/flags/live")).openFlags();
    const heard = new Promise((resolve) =>
      live.subscribe(() => resolve([live.get("a"), live.get("b")])),
    );
    await store.publish({ a: { value: "known" }, b: { value: "unknown" } });
    expect(await heard).toEqual(["KNOWN", "USUAL"]);
    live.close();
  });
});

test("an async refinement of a boolean is asked too", async () => {
  const schema = z.boolean().refine(async (value) => !value);
  const { explainFlags } = await loadRuntime([
    flag("a", { schema, decide: () => true }),
  ]);
  expect(await explainFlags()).toEqual({
    a: { value: false, reason: "error" },
  });
});

test("a killed flag whose async schema turns a boolean into a number serves a number", async () => {
  const schema = z.boolean().transform(async (isLarge) => (isLarge ? 100 : 10));
  const { getFlag } = await loadRuntime([flag("a", { schema })], {
    rules: { a: { enabled: false } },
  });
  expect(await getFlag("a")).toBe(10);
});

test("a refinement that always rejects is reported, and leaves no rejection unhandled", async () => {
  const schema = z.string().refine(async () => fail("no database"));
  const { getFlag, errors } = await loadRuntime([
    flag("a", { schema, defaultValue: "usual" }),
  ]);
  expect(await getFlag("a")).toBe("usual");
  expect(errors.map(({ message }) => message)).toEqual([
    '"a": the default "usual" broke the schema (no database).',
  ]);
});
