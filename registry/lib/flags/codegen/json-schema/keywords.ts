import { z } from "zod/v4";

export const TYPES = [
  "string",
  "number",
  "integer",
  "boolean",
  "array",
  "object",
  "null",
] as const;

export type JsonType = (typeof TYPES)[number];

const count = z.number().nonnegative().refine(Number.isInteger);
const names = z.array(z.string());
const schema = z.union([z.boolean(), z.looseObject({})], "expected a schema");
const schemas = z.array(schema).nonempty();
const schemasByName = z.record(z.string(), schema);

const assertions = {
  $ref: z.string(),
  type: z.union(
    [z.enum(TYPES), z.array(z.enum(TYPES))],
    `expected one or more of ${TYPES.join(", ")}`,
  ),
  enum: z.array(z.unknown()),
  const: z.unknown(),
  allOf: schemas,
  anyOf: schemas,
  oneOf: schemas,
  not: schema,
  if: schema,
  else: schema,

  minimum: z.number(),
  maximum: z.number(),
  exclusiveMinimum: z.number(),
  exclusiveMaximum: z.number(),
  multipleOf: z.number().positive(),

  minLength: count,
  maxLength: count,
  pattern: z.string(),

  items: z.union([schema, z.array(schema)], "expected a schema"),
  prefixItems: z.array(schema),
  additionalItems: schema,
  unevaluatedItems: schema,
  minItems: count,
  maxItems: count,
  uniqueItems: z.boolean(),
  contains: schema,
  minContains: count,
  maxContains: count,

  properties: schemasByName,
  patternProperties: schemasByName,
  additionalProperties: schema,
  unevaluatedProperties: schema,
  propertyNames: schema,
  required: names,
  minProperties: count,
  maxProperties: count,
  dependencies: z.record(z.string(), z.union([names, schema])),
  dependentRequired: z.record(z.string(), names),
  dependentSchemas: schemasByName,
};

/** Linters take an object that spells this key out for a promise. */
const THEN = "then";

/** The keywords that change what a schema does, with what each may hold. */
const heeded = {
  ...assertions,
  [THEN]: schema,
  default: z.unknown(),
  format: z.string(),
  "x-assert-formats": z.boolean(),
  "x-regex": z.array(z.object({ source: z.string(), flags: z.string() })),
};

export const keywordsSchema = z.object(heeded).partial();

export type Keywords = z.infer<typeof keywordsSchema>;
export type Keyword = keyof Keywords;

/** Keywords that name, hold or describe schemas, and say nothing of a value. */
const NOTE =
  /^(x-.*|\$(schema|id|anchor|dynamicAnchor|recursiveAnchor|defs|comment|vocabulary)|id|definitions|title|description|examples|deprecated|readOnly|writeOnly|content(Encoding|MediaType|Schema)|markdownDescription)$/;

export function isAssertion(keyword: string): boolean {
  return keyword === THEN || Object.hasOwn(assertions, keyword);
}

export function isKnown(keyword: string): boolean {
  return Object.hasOwn(heeded, keyword) || NOTE.test(keyword);
}

/** The keyword that an unknown one nearly spells, and whose kind of value it has. */
export function meantBy(unknown: string, value: unknown): string | undefined {
  // Angular's own, which says where a value comes from.
  if (unknown === "$default") return undefined;
  const typed = unknown.toLowerCase().replace(/[-_ ]/g, "");
  const fitting = Object.entries(heeded)
    .filter(([keyword]) => isAssertion(keyword) || keyword === "default")
    .filter(([, holds]) => holds.safeParse(value).success)
    .map(([keyword]) => keyword);
  // The nearest comes first, and a longer keyword allows more slips.
  return [0, 1, 2, 3].flatMap((slips) =>
    fitting.filter(
      (keyword) =>
        keyword.length >= (slips - 1) * 8 &&
        isWithin(slips, typed, keyword.toLowerCase()),
    ),
  )[0];
}

/** A slip is a letter added, dropped, replaced or swapped with the next. */
function isWithin(slips: number, a: string, b: string): boolean {
  if (a === b) return true;
  if (Math.abs(a.length - b.length) > slips) return false;
  if (a && b.startsWith(a.charAt(0))) {
    return isWithin(slips, a.slice(1), b.slice(1));
  }
  const swapped = a.charAt(1) + a.charAt(0) + a.slice(2);
  return (
    slips > 0 &&
    (isWithin(slips - 1, a.slice(1), b) ||
      isWithin(slips - 1, a, b.slice(1)) ||
      isWithin(slips - 1, a.slice(1), b.slice(1)) ||
      isWithin(slips - 1, swapped, b))
  );
}
