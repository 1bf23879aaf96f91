import { z } from "zod/v4";

/**
 * How a schema is to be read. "undeclared" has no `$schema`, and may use what
 * the two drafts do not disagree on. "zod" is what `describe` makes of a flag.
 */
export type Dialect = "2020-12" | "draft-07" | "undeclared" | "zod";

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

const count = z.int().nonnegative();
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
  then: schema,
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

const keywordsSchema = z
  .object({
    ...assertions,
    $schema: z.string(),
    $id: z.string(),
    $anchor: z.string(),
    $dynamicAnchor: z.string(),
    $defs: schemasByName,
    definitions: schemasByName,
    title: z.string(),
    description: z.string(),
    default: z.unknown(),
    format: z.string(),
    "x-assert-formats": z.boolean(),
    "x-regex": z.array(z.object({ source: z.string(), flags: z.string() })),
  })
  .partial();

export type Keywords = z.infer<typeof keywordsSchema>;
export type Keyword = keyof Keywords;

const IGNORED =
  /^(x-.*|\$comment|examples|deprecated|readOnly|writeOnly|content(Encoding|MediaType|Schema)|markdownDescription)$/;
const ONLY_DRAFT_07 = /^(additionalItems|dependencies)$/;
const ONLY_2020_12 =
  /^(prefixItems|unevaluated.*|m..Contains|dependent.*|\$anchor|\$dynamicAnchor)$/;

export function isAssertion(keyword: string): boolean {
  return Object.hasOwn(assertions, keyword);
}

/** The first keyword that cannot be honoured, and why. */
export function findFault(
  keywords: Keywords,
  dialect: Dialect,
): [keyword: string, reason: string] | undefined {
  for (const keyword of Object.keys(keywords)) {
    const reason = faultOf(keyword, keywords, dialect);
    if (reason) return [keyword, reason];
  }
  const [issue] = keywordsSchema.safeParse(keywords).error?.issues ?? [];
  return issue && [issue.path.join("/"), `is malformed (${issue.message}).`];
}

function faultOf(
  keyword: string,
  keywords: Keywords,
  dialect: Dialect,
): string | undefined {
  if (keyword === "$dynamicRef") return "is not supported. Use $ref.";
  if (IGNORED.test(keyword)) return undefined;
  if (!Object.hasOwn(keywordsSchema.shape, keyword)) {
    return 'is not a keyword. Correct it, or start it with "x-" if it is only a note.';
  }
  if (keyword === "$schema" && !dialectNamed(keywords.$schema)) {
    return "names an unsupported draft. Use draft 7 or 2020-12.";
  }
  const isOld =
    ONLY_DRAFT_07.test(keyword) ||
    (keyword === "items" && Array.isArray(keywords.items));
  if (isOld && (dialect === "2020-12" || keywords.prefixItems)) {
    return "is written for draft 7. Say so in $schema, or use its 2020-12 form.";
  }
  if (dialect === "draft-07" && ONLY_2020_12.test(keyword)) {
    return "means nothing in draft 7. Set $schema to draft 2020-12.";
  }
  const isBesideRef =
    keywords.$ref !== undefined &&
    keyword !== "$ref" &&
    (isAssertion(keyword) || keyword === "$id");
  if (dialect === "undeclared" && isBesideRef) {
    return "is beside $ref, where draft 7 ignores it and 2020-12 does not. Add $schema.";
  }
}

export function dialectNamed(uri: unknown): Dialect | undefined {
  const name = String(uri).replace(/^https?:\/\/|#$/g, "");
  if (name === "json-schema.org/draft-07/schema") return "draft-07";
  if (name === "json-schema.org/draft/2020-12/schema") return "2020-12";
}
