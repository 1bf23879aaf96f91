import { z } from "zod/v4";
import { isRecord } from "../../engine/values";
import { literal } from "../source";
import type { SchemaNode } from "./node";
import { type Format, NEVER, type Shape, type StringShape } from "./shape";

/** A format means what Zod's validator for it accepts. */
export const FORMATS: Record<Format, () => z.ZodType> = {
  email: () => z.email(),
  uri: () => z.url(),
  uuid: () => z.uuid(),
  ipv4: () => z.ipv4(),
  ipv6: () => z.ipv6(),
  date: () => z.iso.date(),
  "date-time": () => z.iso.datetime({ offset: true }),
};

export function numberShape(
  { keywords }: SchemaNode,
  isInteger: boolean,
): Shape {
  const { minimum: min, maximum: max, multipleOf } = keywords;
  const { exclusiveMinimum: gt, exclusiveMaximum: lt } = keywords;
  const lowest = Math.max(min ?? -Infinity, gt ?? -Infinity);
  const highest = Math.min(max ?? Infinity, lt ?? Infinity);
  const isMissed =
    lowest === gt || highest === lt || (isInteger && !Number.isInteger(lowest));
  if (lowest > highest || (lowest === highest && isMissed)) return NEVER;

  const shape = { kind: "number", min, gt, max, lt, multipleOf } as const;
  if (!isInteger) return { ...shape, isInteger };
  // Zod's and Effect's integers are the safe ones, and this schema asks for more.
  const isWide = [min, gt, max, lt].some(
    (limit = 0) => Math.abs(limit) > Number.MAX_SAFE_INTEGER,
  );
  if (isWide && Number.isInteger(multipleOf ?? 1)) {
    return { ...shape, isInteger: false, multipleOf: multipleOf ?? 1 };
  }
  return { ...shape, isInteger };
}

export function stringShape(node: SchemaNode): Shape {
  const { minLength: min, maxLength: max } = node.keywords;
  const { pattern, "x-regex": flagged } = node.keywords;
  if ((min ?? 0) > (max ?? Infinity)) return NEVER;
  const format = formatOf(node);

  let patterns: RegExp[] = [];
  if (node.dialect === "flag" && flagged) {
    patterns = flagged.map(({ source, flags }) => new RegExp(source, flags));
  } else if (pattern !== undefined && !(format && node.dialect === "flag")) {
    patterns = [regexOf(node, "pattern", pattern)];
  }
  return { kind: "string", format, min, max, patterns };
}

export function regexOf(
  node: SchemaNode,
  keyword: string,
  pattern: string,
): RegExp {
  // JSON Schema's patterns are Unicode, but many in use, such as "\-", only
  // compile without that flag.
  const regex =
    node.dialect === "flag"
      ? (compiled(pattern, "") ?? compiled(pattern, "u"))
      : (compiled(pattern, "u") ?? compiledLoosely(pattern));
  if (regex) return regex;
  node.refuse(
    keyword,
    `has ${literal(pattern)}, which is not a regular expression in JavaScript.`,
  );
}

/** Without the flag, "\p{L}", "\A" and "[[:alpha:]]" would pass for plain letters. */
function compiledLoosely(pattern: string): RegExp | undefined {
  const needsFlag = /\\[AZzpPhQR]|\\[ux]\{|\[:[a-z]+:\]/.test(
    pattern.replaceAll("\\\\", ""),
  );
  if (!needsFlag) return compiled(pattern, "");
  const strict = pattern.replace(/\\([ -~])/g, (escaped, sign: string) =>
    /[a-z\d]/i.test(sign) ? escaped : `\\x${sign.charCodeAt(0).toString(16)}`,
  );
  return compiled(strict, "u");
}

function compiled(pattern: string, flags: string): RegExp | undefined {
  try {
    return new RegExp(pattern, flags);
  } catch {
    return undefined;
  }
}

/** The format that the schema asserts. Unasked, a format is a note. */
export function formatOf(node: SchemaNode): Format | undefined {
  const { format, pattern } = node.keywords;
  if (format === undefined) return undefined;
  if (node.dialect === "flag") {
    // With other options, Zod gives the same format another pattern.
    const isStock =
      isFormat(format) &&
      !node.has("allOf") &&
      z.toJSONSchema(FORMATS[format]()).pattern === pattern;
    return isStock ? format : undefined;
  }
  const { json } = node.document;
  if (!isRecord(json) || !json["x-assert-formats"]) return undefined;
  if (isFormat(format)) return format;
  const known = Object.keys(FORMATS).join(", ");
  node.refuse("format", `cannot be asserted. These can: ${known}.`);
}

/** With its format's, so that every validator means the same by it. A URI has none. */
export function patternsOf({ format, patterns }: StringShape): RegExp[] {
  const pattern = format && z.toJSONSchema(FORMATS[format]()).pattern;
  return pattern ? [new RegExp(pattern), ...patterns] : patterns;
}

function isFormat(name: string): name is Format {
  return Object.hasOwn(FORMATS, name);
}
