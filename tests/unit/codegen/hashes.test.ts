import fc from "fast-check";
import { expect, test } from "vitest";
import { z } from "zod";
import { z as z3 } from "zod3";
import { catalogOf } from "@/lib/flags/codegen/catalog";
import { groupHashes } from "@/lib/flags/codegen/hashes";
import { catalog, flag } from "./flags";

async function hashOf(
  schema: z.ZodType,
  defaultValue?: unknown,
): Promise<unknown> {
  return (await groupHashes(catalog(flag("it", schema, defaultValue))))[
    "#root"
  ];
}

const FLAGS = [
  flag("banner", z.string(), "Hello"),
  flag("billing/trial-days", z.int().min(1), 14),
  flag("billing/eu/vat", z.boolean(), true),
  flag("search/mode", z.enum(["fast", "full"]), "fast"),
];

test("the hashes of given flags never change from one release to the next", async () => {
  expect({ ...(await groupHashes(catalog(...FLAGS))) }).toMatchInlineSnapshot(`
    {
      "#root": "b27e1e351aabe86dc46176234f30e37cecc9b5e8",
      "billing": "7fe6234e2f2cb0042c2669b4f1975ff93b91d2c7",
      "billing/eu": "ac4447a32ad3e78bcdbd531cc2b307dd4382621b",
      "search": "25e0247220fae30ab0c5d8588fbeacc275ad6e3e",
    }
  `);
});

test("a change in one group reaches its parents and spares its siblings", async () => {
  const before = await groupHashes(catalog(...FLAGS));
  const after = await groupHashes(
    catalog(...FLAGS, flag("billing/eu/oss", z.boolean(), true)),
  );
  const changed = Object.keys(before).filter(
    (group) => before[group] !== after[group],
  );
  expect(changed).toEqual(["#root", "billing", "billing/eu"]);
});

test("the order of flags changes no hash", async () => {
  const expected = await groupHashes(catalog(...FLAGS));
  for (const flags of fc.sample(fc.shuffledSubarray(FLAGS, { minLength: 4 }), {
    seed: 1,
    numRuns: 20,
  })) {
    expect(await groupHashes(catalog(...flags))).toEqual(expected);
  }
});

const size = z.int();
const tree: z.ZodType = z.object({
  size,
  children: z.lazy(() => z.array(tree)),
});
const mirrored: z.ZodType = z.object({
  children: z.lazy(() => z.array(mirrored)),
  size,
});

test.each<[string, z.ZodType, z.ZodType]>([
  [
    "the order of properties",
    z.object({ a: size, b: z.string() }),
    z.object({ b: z.string(), a: size }),
  ],
  ["the order of an enum", z.enum(["a", "b"]), z.enum(["b", "a"])],
  [
    "the order of a union",
    z.union([size, z.string()]),
    z.union([z.string(), size]),
  ],
  [
    "the order of constraints",
    z.string().min(1).max(2),
    z.string().max(2).min(1),
  ],
  ["the order inside a recursive type", tree, mirrored],
  [
    "a description",
    z.object({ size }),
    z.object({ size: size.describe("One\r\nTwo") }),
  ],
  ["metadata", z.string(), z.string().meta({ id: "Name", maxLength: 3 })],
  [
    "an inner default",
    z.object({ size: size.default(1) }),
    z.object({ size: size.prefault(2) }),
  ],
  ["an error message", z.string().min(1), z.string().min(1, "Say something")],
])("%s changes no hash", async (_name, one, other) => {
  expect(await hashOf(other)).toBe(await hashOf(one));
});

test("a default changes no hash, even one that fails the schema", async () => {
  expect(await hashOf(size, 2)).toBe(await hashOf(size, 1));
  expect(await hashOf(size, "two")).toBe(await hashOf(size, 1));
});

test("every type, constraint and structure has its own hash", async () => {
  const schemas = [
    ...[
      z.boolean(),
      z.string(),
      z.number(),
      z.int(),
      z.null(),
      z.email(),
      tree,
    ],
    ...[
      z.string().min(1),
      z.string().min(2),
      z.string().optional(),
      z.string().nullable(),
    ],
    ...[
      z.string().regex(/a/),
      z.string().regex(/a/i),
      z.number().gt(1),
      z.number().gte(1),
    ],
    ...[
      z.enum(["a", "b"]),
      z.enum(["a", "b", "c"]),
      z.enum(["a,b", "c"]),
      z.literal("a"),
    ],
    ...[
      z.array(size),
      z.tuple([size, z.string()]),
      z.tuple([z.string(), size]),
    ],
    ...[
      z.object({ size }),
      z.strictObject({ size }),
      z.object({ size: size.optional() }),
    ],
    ...[
      z.object({ description: size }),
      z.object({ default: size }),
      z.object({ $defs: size }),
    ],
    z.object({}),
  ];
  const hashes = await Promise.all(schemas.map((schema) => hashOf(schema)));
  expect(new Set(hashes).size).toBe(29);
});

test("a server-only flag leaves no trace in the public hashes", async () => {
  const open = flag("open", z.boolean(), true, { client: { public: true } });
  const unlisted = flag("inner/unlisted", size, 1, {
    client: { public: true },
  });
  const secret = flag("inner/secret", size, 1);
  expect(
    await groupHashes(
      catalogOf([open, unlisted, secret], ["open", "inner/secret"], "public"),
    ),
  ).toEqual(await groupHashes(catalogOf([open], ["open"], "public")));
});

test("with serialize, the public gets the declared schema and the serialized default", () => {
  const model = flag(
    "model",
    z.object({ id: z.string(), apiKey: z.string() }),
    { id: "small", apiKey: "k" },
    {
      client: {
        public: true,
        serialize: (value) => Object(value).id,
        schema: z.string(),
      },
    },
  );
  expect(catalogOf([model], ["model"], "public")).toMatchObject([
    { schema: { type: "string" }, defaultValue: "small" },
  ]);
});

const FIX =
  "Use only what JSON Schema can describe, or give a public flag client.serialize and client.schema";

test.each<[string, z.ZodType, unknown, string]>([
  [
    "a date",
    z.date(),
    new Date(0),
    `Date cannot be represented in JSON Schema. ${FIX}`,
  ],
  [
    "a bigint",
    z.bigint(),
    BigInt(1),
    `BigInt cannot be represented in JSON Schema. ${FIX}`,
  ],
  [
    "a transform",
    z.string().transform(Number),
    "1",
    `Transforms cannot be represented in JSON Schema. ${FIX}`,
  ],
  [
    "Zod 3",
    z3.string() as never,
    "",
    'its zod schema gives no JSON Schema. Import z from "zod/v4", or upgrade to Zod 4',
  ],
])(
  "a schema with %s costs that flag alone its type",
  (_name, schema, value, problem) => {
    const [odd, plain] = catalog(
      flag("odd", schema, value),
      flag("plain", z.boolean(), true),
    );
    expect([odd?.schema, odd?.problem]).toEqual([{}, problem]);
    expect([plain?.schema, plain?.problem]).toEqual([
      { type: "boolean" },
      undefined,
    ]);
  },
);
