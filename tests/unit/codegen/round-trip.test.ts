import Ajv2020 from "ajv/dist/2020";
import fc from "fast-check";
import { expect, test } from "vitest";
import { z } from "zod";
import { formats } from "@/lib/flags/codegen/formats";
import { catalog, flag } from "./flags";
import { compileErrors, run } from "./generated";

const RUNS = Number(process.env.BUNTING_RUNS ?? 400);
const ajv = new Ajv2020({
  strict: false,
  validateFormats: false,
  validateSchema: false,
});

const SCALARS = [
  ...[null, true, false, 0, 1, 2, -1, 1.5, 10],
  ...["", "a", "A", "ab", "😀", "a@example.com", "https://example.com/a"],
  ...["2027-01-10", "2027-01-10T09:00:00Z", "2027-01-10T09:00:00+01:00"],
];
const name = fc.constantFrom("a", "b", "it's");
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 2 },
    fc.constantFrom<unknown>(...SCALARS),
    fc.array(tie("value"), { maxLength: 3 }),
    fc.dictionary(name, tie("value"), { noNullPrototype: true }),
  ),
}));
const values = [...SCALARS, ...fc.sample(value, { seed: 1, numRuns: 300 })];

const tree: z.ZodType = z.object({ a: z.lazy(() => z.array(tree)).optional() });
const leaf = fc.constantFrom<z.ZodType>(
  ...[z.boolean(), z.null(), z.unknown(), z.json(), tree],
  ...[
    z.number(),
    z.number().gt(0).lte(2),
    z.int().min(1),
    z.int32(),
    z.number().multipleOf(2),
  ],
  ...[
    z.string(),
    z.string().min(1).max(1),
    z.string().startsWith("a").endsWith("b"),
  ],
  ...[
    z.string().regex(/^a$/i),
    z.string().regex(/^..$/),
    z.string().regex(/^.$/u),
    z.emoji(),
  ],
  ...[
    z.email(),
    z.url(),
    z.iso.date(),
    z.iso.datetime(),
    z.iso.datetime({ offset: true }),
  ],
  ...[
    z.enum(["a", "ab"]),
    z.literal([1, "a", null]),
    z.templateLiteral(["a", z.string()]),
  ],
);

function withDefault(schema: z.ZodType): z.ZodType {
  const fitting = values.find((v) => schema.safeParse(v).success);
  return fitting === undefined ? schema : schema.prefault(fitting);
}

const { schema } = fc.letrec<{ schema: z.ZodType }>((tie) => {
  const inner = tie("schema");
  const shape = fc.dictionary(
    name,
    fc.oneof(
      inner,
      inner.map((s) => s.optional()),
      inner.map(withDefault),
    ),
  );
  return {
    schema: fc.oneof(
      { maxDepth: 3 },
      leaf,
      leaf,
      inner.map((s) => s.nullable()),
      inner.map((s) => z.array(s)),
      inner.map((s) => z.array(s).min(1).max(2)),
      inner.map((s) => z.record(z.string(), s)),
      leaf.map((s) => z.record(z.enum(["a", "b"]), s)),
      inner.map((s) => z.partialRecord(z.enum(["a", "b"]), s)),
      fc.tuple(inner, inner).map(([a, b]) => z.union([a, b])),
      fc.tuple(inner, inner).map(([a, b]) => z.tuple([a, b.optional()])),
      fc.tuple(inner, inner).map(([a, b]) => z.tuple([a.nonoptional()], b)),
      fc
        .tuple(inner, inner)
        .map(([a, b]) => z.object({ a }).and(z.object({ b }))),
      inner.map((b) =>
        z.discriminatedUnion("a", [
          z.object({ a: z.literal(1), b }),
          z.object({ a: z.literal("a") }),
        ]),
      ),
      shape.map((s) => z.object(s)),
      shape.map((s) => z.strictObject(s)),
      shape.map((s) => z.looseObject(s)),
      fc.tuple(shape, inner).map(([s, rest]) => z.object(s).catchall(rest)),
    ),
  };
});

test("a random Zod schema, its generated Zod and its JSON Schema accept the same values", async () => {
  const sources: string[] = [];

  for (const original of fc.sample(schema, { seed: 7, numRuns: RUNS })) {
    const valid = values.filter((it) => original.safeParse(it).success);
    if (valid.length === 0) continue;
    const flags = catalog(flag("it", original, valid[0]));
    expect(flags[0]?.problem).toBeUndefined();

    const source = await formats.zod.generate(flags);
    sources.push(source);
    const root = run<{ schemas: { "#root": z.ZodType } }>(source).schemas[
      "#root"
    ];
    const disputed = values.filter(
      (it) => root.safeParse({ it }).success !== valid.includes(it),
    );
    expect(disputed.slice(0, 1), source).toEqual([]);

    // JSON Schema's "." always takes a whole emoji; without the u flag, half.
    if (source.includes("/^..$/")) continue;
    const document = await formats["json-schema"].generate(flags);
    const isValid = ajv.removeSchema().compile(JSON.parse(document));
    const sent = valid.map((it) => JSON.stringify({ it: original.parse(it) }));
    const rejected = sent.filter((reply) => !isValid(JSON.parse(reply)));
    expect(rejected.slice(0, 1), document).toEqual([]);
  }

  expect(sources.length / RUNS).toBeGreaterThan(0.5);
  const files = sources
    .slice(0, 40)
    .map((source, index) => [`${index}.ts`, source]);
  expect(compileErrors(Object.fromEntries(files))).toEqual([]);
});

test("the generated Zod keeps the entries of a loose record", async () => {
  const record = z.looseRecord(z.string().regex(/^a/), z.number());
  const source = await formats.zod.generate(catalog(flag("it", record, {})));
  const root = run<{ schemas: { "#root": z.ZodType } }>(source).schemas[
    "#root"
  ];
  expect(root.parse({ it: { a: 1, b: "x" } })).toEqual({
    it: { a: 1, b: "x" },
  });
  expect(root.safeParse({ it: { a: "x" } }).success).toBe(false);
});
