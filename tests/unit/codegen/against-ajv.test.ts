import Ajv from "ajv";
import Ajv2020 from "ajv/dist/2020";
import fc from "fast-check";
import { expect, test } from "vitest";
import { deepFreeze } from "@/lib/flags/engine/values";
import { compileErrors, convert, TARGETS } from "./generated";

const RUNS = Number(process.env.BUNTING_RUNS ?? 250);
const DRAFTS = {
  "draft 7": "http://json-schema.org/draft-07/schema#",
  "2020-12": "https://json-schema.org/draft/2020-12/schema",
};

// Few names and small values, so that schemas and values often meet.
const name = fc.constantFrom("a", "b", "ab");
const count = fc.nat(3);
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 2 },
    fc.constantFrom(null, true, false, 0, 1, 2, -1, 1.5, "", "a", "ab", "😀"),
    fc.array(tie("value"), { maxLength: 3 }),
    fc.dictionary(name, tie("value"), { noNullPrototype: true }),
  ),
}));

function documents(draft: keyof typeof DRAFTS): fc.Arbitrary<object> {
  const isOld = draft === "draft 7";
  const defs = isOld ? "definitions" : "$defs";
  const type = fc.constantFrom(
    "string",
    "number",
    "integer",
    "boolean",
    "null",
    "array",
    "object",
  );
  const names = fc.uniqueArray(name);

  function schemas(depth: number): fc.Arbitrary<object> {
    const inner: fc.Arbitrary<unknown> =
      depth === 0
        ? fc.boolean()
        : fc.oneof({ arbitrary: schemas(depth - 1), weight: 6 }, fc.boolean());
    const member = fc.oneof(
      { arbitrary: inner, weight: 8 },
      fc.constant({ $ref: "#" }),
    );
    const several = fc.array(inner, { minLength: 1, maxLength: 3 });
    const property = fc.oneof(
      member,
      fc.record({ default: value }, { noNullPrototype: true }),
    );
    const properties = fc.dictionary(name, property, { noNullPrototype: true });
    const groups: Record<string, fc.Arbitrary<unknown>>[] = [
      { type: fc.oneof(type, fc.uniqueArray(type, { minLength: 1 })) },
      { enum: fc.uniqueArray(value, { minLength: 1, maxLength: 1 }) },
      { enum: fc.subarray(["a", "ab", 1, 1.5, null, []], { minLength: 1 }) },
      { const: value },
      {
        minimum: count,
        exclusiveMaximum: count,
        multipleOf: fc.constantFrom(0.5, 2),
      },
      {
        minLength: count,
        maxLength: count,
        pattern: fc.constantFrom("^a", "b$", "^.$"),
      },
      {
        items: member,
        minItems: count,
        maxItems: count,
        uniqueItems: fc.boolean(),
      },
      { properties, required: names, additionalProperties: member },
      {
        properties,
        patternProperties: fc.record({ "^a": inner }),
        additionalProperties: inner,
      },
      {
        properties,
        minProperties: count,
        maxProperties: count,
        propertyNames: inner,
      },
      { allOf: several },
      { anyOf: several },
      { oneOf: several },
      { not: inner },
      { if: inner, then: inner, else: inner },
      isOld
        ? { items: several, additionalItems: inner, minItems: count }
        : { prefixItems: several, items: inner, minItems: count },
      isOld
        ? { dependencies: fc.dictionary(name, fc.oneof(names, inner)) }
        : {
            dependentRequired: fc.dictionary(name, names),
            dependentSchemas: fc.dictionary(name, inner),
          },
    ];
    // Ajv reads what is beside $ref in draft 7 too, so there it stands alone.
    const ref = fc.constant({ $ref: `#/${defs}/shared` });
    const parts = groups.map((group) => fc.record(group, { requiredKeys: [] }));
    const merged = fc
      .array(fc.oneof(...parts, ...(isOld ? [] : [ref])), {
        minLength: 1,
        maxLength: 3,
      })
      .map((all) => Object.assign({}, ...all));
    return fc.oneof({ arbitrary: merged, weight: 12 }, ref);
  }

  return (
    fc
      .tuple(schemas(2), schemas(1))
      // Ajv overflows its stack on a definition that is only a $ref to itself.
      .filter(([, shared]) => !("$ref" in shared))
      .map(([root, shared]) =>
        JSON.stringify({ $schema: DRAFTS[draft], ...root, [defs]: { shared } }),
      )
      .map((text) => JSON.parse(text))
  );
}

test.each(
  TARGETS.flatMap((target) =>
    (["draft 7", "2020-12"] as const).map((draft) => [draft, target] as const),
  ),
)(
  "on random %s schemas, the generated %s agrees with Ajv and compiles",
  async (draft, target) => {
    const values = deepFreeze(fc.sample(value, { seed: 1, numRuns: 150 }));
    const ajv = new (draft === "draft 7" ? Ajv : Ajv2020)({
      strict: false,
      allErrors: true,
      validateSchema: false,
      code: { optimize: false },
    });
    // Ajv's tracking of evaluated properties crashes on some of these schemas.
    ajv.opts.unevaluated = false;
    const sources: string[] = [];
    // The reader is the same for all, so Zod alone takes the long run.
    const runs = target === "zod" ? RUNS : Math.ceil(RUNS / 5);

    await fc.assert(
      fc.asyncProperty(documents(draft), async (json) => {
        const { source, schema, native } = await convert(json, target);
        if (!schema) return;
        sources.push(source);
        const isValid = ajv.compile(json);
        const disputed = values.filter(
          (v) => schema.safeParse(v).success !== isValid(v),
        );
        expect(disputed.slice(0, 1)).toEqual([]);
        // ArkType's quick test runs no morphs, so no check may hide in one.
        if (!("allows" in native)) return;
        const allows = native.allows as (value: unknown) => boolean;
        expect(values.find((v) => allows(v) !== isValid(v))).toBeUndefined();
      }),
      { seed: 7 + TARGETS.indexOf(target), numRuns: runs },
    );

    expect(sources.length / runs).toBeGreaterThan(0.75);
    if (target !== "zod" && draft === "draft 7") return;
    const short = sources
      .filter((source) => source.length < 12_000)
      .slice(0, 10);
    const files = short.map((source, index) => [`${index}.ts`, source]);
    expect(compileErrors(Object.fromEntries(files))).toEqual([]);
  },
  400_000,
);

test.each(TARGETS)(
  "in %s, a tuple with a rest compiles whatever its first item is",
  async (target) => {
    const firsts = [
      { oneOf: [{ minLength: 1 }, { maxLength: 3 }] },
      { type: "array", uniqueItems: true },
      { $ref: "#" },
    ];
    const properties = firsts.map((first, index) => [
      `p${index}`,
      { type: "array", prefixItems: [first], minItems: 1 },
    ]);
    const { source } = await convert(
      { type: "object", properties: Object.fromEntries(properties) },
      target,
    );
    expect(source).toContain("p2");
    expect(compileErrors({ "tuples.ts": source })).toEqual([]);
  },
);
