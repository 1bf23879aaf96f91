// The generators, for flags whose schemas are not plain Zod.

import { toStandardJsonSchema } from "@valibot/to-json-schema";
import { type } from "arktype";
import * as v from "valibot";
import { expect, test } from "vitest";
import { z } from "zod";
import * as mini from "zod/mini";
import { formats } from "@/lib/flags/codegen/formats";
import { groupHashes } from "@/lib/flags/codegen/hashes";
import { catalog, flag } from "./flags";
import { compileErrors, run } from "./generated";
import { complaints } from "./lint";

const DEFAULT = { plan: "free", seats: 1 };

test.each([
  [
    "zod/mini",
    mini.object({
      plan: mini.enum(["free", "pro"]),
      seats: mini.int().check(mini.gte(1)),
    }),
  ],
  [
    "Valibot",
    toStandardJsonSchema(
      v.object({
        plan: v.picklist(["free", "pro"]),
        seats: v.pipe(v.number(), v.integer(), v.minValue(1)),
      }),
    ),
  ],
  ["ArkType", type({ plan: "'free' | 'pro'", seats: "number.integer >= 1" })],
])("a flag in %s gets its type and its constraints", async (_name, schema) => {
  const flags = catalog(flag("limits", schema, DEFAULT));
  expect(flags[0]?.problem).toBeUndefined();
  expect(await formats.typescript.generate(flags)).toContain(
    '  limits: {\n    plan: "free" | "pro";\n    seats: number;\n  };',
  );
  const { schemas } = run<{ schemas: { "#root": z.ZodType } }>(
    await formats.zod.generate(flags),
  );
  expect(schemas["#root"].parse({})).toEqual({ limits: DEFAULT });
  expect(
    schemas["#root"].safeParse({ limits: { plan: "pro", seats: 0 } }).success,
  ).toBe(false);
});

test("what a flag's validator lets through arrives whole, and compiles as a default", async () => {
  const flags = catalog(
    flag("any", type({ extra: "object[]" }), { extra: [{ a: 1 }] }),
    flag("json", type("object.json"), { a: [1] }),
    flag("keyed", type({ "[/^x-/]": "number", id: "1" }), { id: 1, "x-a": 2 }),
    flag("loose", toStandardJsonSchema(v.looseObject({ id: v.number() })), {
      id: 1,
      more: 2,
    }),
    flag("word", type(/^\p{L}+$/u), "été"),
  );
  const source = await formats.zod.generate(flags);
  const { schemas } = run<{ schemas: { "#root": z.ZodType } }>(source);
  const values = {
    any: { extra: [{ b: 2 }] },
    json: { b: [2] },
    keyed: { id: 1, "x-b": 3 },
    loose: { id: 2, other: 3 },
    word: "Åland",
  };
  expect(schemas["#root"].parse(values)).toEqual(values);
  expect(compileErrors({ "flags.zod.ts": source })).toEqual([]);
}, 400_000);

test("an ArkType narrow or undefined costs a flag no type", async () => {
  const schema = type("string")
    .narrow((text) => text !== "a")
    .or("undefined");
  expect(
    await formats.typescript.generate(catalog(flag("motto", schema, "b"))),
  ).toContain("motto?: string;");
});

test("a description changes no hash in ArkType either, and a constraint does", async () => {
  const [plain, described, limited] = await Promise.all(
    [type("number"), type("number").describe("a size"), type("number > 0")].map(
      (schema) => groupHashes(catalog(flag("size", schema, 1))),
    ),
  );
  expect(described).toEqual(plain);
  expect(limited).not.toEqual(plain);
});

test.each([
  [
    "bare Valibot",
    v.string(),
    "Wrap it in toStandardJsonSchema() from @valibot/to-json-schema.",
  ],
  [
    "an ArkType date",
    type("string.date.parse"),
    "has a date that JSON Schema cannot describe. Use only",
  ],
  [
    "an ArkType morph",
    type("string").pipe((text) => text.length),
    "does not say what it returns. Use only",
  ],
])(
  "for %s, each format names the flag and the fix",
  async (_name, schema, fix) => {
    const flags = catalog(flag("motto", schema, "2027-01-10"));
    for (const name of [
      "typescript",
      "zod",
      "json-schema",
      "client",
    ] as const) {
      const text = await formats[name].generate(flags);
      expect(text).toMatch(/"motto\\?" is not typed: /);
      expect(text).toContain(fix);
    }
  },
);

test("every format passes the strictest compiler and linters", async () => {
  const tree: z.ZodType = z.object({ children: z.lazy(() => z.array(tree)) });
  const flags = catalog(
    flag(
      "banner",
      z
        .string()
        .regex(/^[\w-]+\/\p{L}/iu)
        .or(z.string()),
      "${name}",
      {
        description: "@ts-expect-error stays\u00a0text",
      },
    ),
    flag("billing/tree", tree, { children: [] }),
    flag("billing/any", z.json(), null),
    flag("billing/rates", z.partialRecord(z.enum(["a", "b"]), z.number()), {}),
    flag(
      "mode",
      z.union([z.string(), z.literal("auto")]).optional(),
      undefined,
    ),
  );
  const files: Record<string, string> = {};
  for (const { fileName, generate } of Object.values(formats)) {
    if (fileName.endsWith(".ts")) files[fileName] = await generate(flags);
  }
  files["use.ts"] = `import type { Flags } from "./flags.types";
export const widen = (flags: Flags): Record<string, unknown> => flags;\n`;
  expect(await complaints(files)).toEqual([]);
}, 400_000);
