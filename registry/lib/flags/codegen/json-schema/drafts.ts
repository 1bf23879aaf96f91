// Where the drafts differ. Past this file, a keyword means the same in all of them.

import { isAssertion, isKnown, meantBy } from "./keywords";

const DRAFTS = {
  "draft-04": "draft 4",
  "draft-06": "draft 6",
  "draft-07": "draft 7",
  "draft/2019-09": "draft 2019-09",
  "draft/2020-12": "draft 2020-12",
} as const;

/**
 * How a schema is to be read. "undeclared" has no `$schema`, and may use what
 * the drafts do not disagree on. "flag" is what describe.ts makes of a flag.
 */
export type Dialect =
  (typeof DRAFTS)[keyof typeof DRAFTS] | "undeclared" | "flag";

type Json = Record<string, unknown>;

export interface Reporter {
  warn(keyword: string, remark: string): void;
  refuse(keyword: string, reason: string): never;
}

/** Earlier drafts ignore these, and the schema around them still makes sense. */
const SINCE_2019 =
  /^(unevaluated(Items|Properties)|m(in|ax)Contains|dependent(Required|Schemas))$/;

/** References that a schema which includes this one may redirect. */
export const DYNAMIC_REF = /^\$(recursive|dynamic)Ref$/;

/** Keywords of a neighbouring draft, which editors and Ajv apply all the same. */
const BORROWED: Partial<Record<Dialect, RegExp>> = {
  "draft 4": /^(const|contains|propertyNames|if)$/,
  "draft 6": /^if$/,
  "draft 2019-09": /^dependencies$/,
  "draft 2020-12": /^dependencies$/,
};

export function dialectNamed(uri: unknown): Dialect | undefined {
  if (typeof uri !== "string") return undefined;
  const name = uri.replace(/^https?:\/\/(www\.)?|#$/g, "");
  if (name === "json-schema.org/schema") return "undeclared";
  return Object.entries(DRAFTS).find(
    ([path]) => name === `json-schema.org/${path}/schema`,
  )?.[1];
}

/** Up to draft 7, `$ref` silences every keyword beside it. */
export function isBeforeSiblings(dialect: Dialect): boolean {
  return /^draft \d$/.test(dialect);
}

/** The keywords of one schema that are in force, in their latest spelling. */
export function keywordsInForce(
  json: Json,
  dialect: Dialect,
  report: Reporter,
): Json {
  const isSilenced = (keyword: string): boolean =>
    isBeforeSiblings(dialect) &&
    "$ref" in json &&
    keyword !== "$ref" &&
    isAssertion(keyword);

  const inForce: Json = {};
  for (const [keyword, value] of Object.entries(json)) {
    if (isSilenced(keyword)) {
      report.warn(
        keyword,
        `is ignored, as ${dialect} ignores all that is beside $ref. To apply it, put the $ref in an allOf.`,
      );
      continue;
    }
    if (isBeforeSiblings(dialect) && SINCE_2019.test(keyword)) {
      report.warn(
        keyword,
        `is ignored, as it means nothing in ${dialect}. To apply it, set $schema to draft 2020-12.`,
      );
      continue;
    }
    const fault = faultOf(keyword, json, dialect);
    if (fault) report.refuse(keyword, fault);
    if (BORROWED[dialect]?.test(keyword)) {
      report.warn(keyword, `is not in ${dialect}, but is applied.`);
    }
    if (DYNAMIC_REF.test(keyword)) inForce.$ref = value;
    else if (isKnown(keyword)) inForce[keyword] = value;
    else report.warn(keyword, "is not a keyword, and is ignored.");
  }
  if (dialect === "draft 4" || dialect === "undeclared") {
    respellLimit(inForce, "minimum", "exclusiveMinimum");
    respellLimit(inForce, "maximum", "exclusiveMaximum");
  }
  return inForce;
}

function faultOf(
  keyword: string,
  json: Json,
  dialect: Dialect,
): string | undefined {
  const value = json[keyword];
  if (keyword === "$schema" && !dialectNamed(value)) {
    return "names an unsupported draft. Use draft 4, 6, 7, 2019-09 or 2020-12.";
  }
  if (
    keyword === "prefixItems" &&
    (isBeforeSiblings(dialect) || dialect === "draft 2019-09")
  ) {
    return `means nothing in ${dialect}. Set $schema to draft 2020-12.`;
  }
  if (DYNAMIC_REF.test(keyword)) {
    const isInDraft =
      keyword === "$dynamicRef"
        ? dialect === "draft 2020-12"
        : dialect === "draft 2019-09" && value === "#";
    return isInDraft && !("$ref" in json)
      ? undefined
      : "is not supported. Use $ref.";
  }
  const isOldTuple = keyword === "items" && Array.isArray(value);
  if (
    (isOldTuple && dialect === "draft 2020-12") ||
    ((isOldTuple || keyword === "additionalItems") && "prefixItems" in json)
  ) {
    return "is written for draft 7. Say so in $schema, or use its 2020-12 form.";
  }
  if (
    dialect === "undeclared" &&
    "$ref" in json &&
    keyword !== "$ref" &&
    (isAssertion(keyword) || keyword === "$id")
  ) {
    return "is beside $ref, where draft 7 ignores it and 2020-12 does not. Add $schema.";
  }
  if (isKnown(keyword)) return undefined;

  const rejectsNull = "type" in json && ![json.type].flat().includes("null");
  if (keyword === "nullable" && value === true && rejectsNull) {
    return 'is OpenAPI\'s, and validators disagree on it. Add "null" to the type.';
  }
  const meant = meantBy(keyword, value);
  return (
    meant &&
    `is not a keyword. Correct it to "${meant}", or start it with "x-" if it is only a note.`
  );
}

/** In draft 4, `exclusiveMinimum` is a switch on `minimum`. */
function respellLimit(json: Json, limit: string, exclusive: string): void {
  if (typeof json[exclusive] !== "boolean") return;
  const isExclusive = json[exclusive];
  json[exclusive] = isExclusive ? json[limit] : undefined;
  if (isExclusive) json[limit] = undefined;
}
