import { z } from "zod/v4";
import { literal, regexLiteral } from "../source";
import { type Code, chain } from "./code";
import type { SchemaNode } from "./node";

/** Zod's own validators for JSON Schema's formats. */
const FORMATS = new Map<string, [source: string, make: () => z.ZodType]>([
  ["email", ["z.email()", () => z.email()]],
  ["uri", ["z.url()", () => z.url()]],
  ["uuid", ["z.uuid()", () => z.uuid()]],
  ["ipv4", ["z.ipv4()", () => z.ipv4()]],
  ["ipv6", ["z.ipv6()", () => z.ipv6()]],
  ["date", ["z.iso.date()", () => z.iso.date()]],
  [
    "date-time",
    [
      "z.iso.datetime({ offset: true })",
      () => z.iso.datetime({ offset: true }),
    ],
  ],
]);

/** Calls each method whose limit is set. */
export function limited(
  code: Code,
  limits: Record<string, number | undefined>,
): Code {
  return Object.entries(limits).reduce(
    (result, [method, limit]) =>
      limit === undefined ? result : chain(result, method, literal(limit)),
    code,
  );
}

export function numberCode({ keywords }: SchemaNode, isInteger: boolean): Code {
  const unlessImplied = (
    limit: number | undefined,
    implied: number,
  ): number | undefined => (isInteger && limit === implied ? undefined : limit);
  return limited(
    { zod: isInteger ? "z.int()" : "z.number()", type: "number" },
    {
      min: unlessImplied(keywords.minimum, Number.MIN_SAFE_INTEGER),
      gt: keywords.exclusiveMinimum,
      max: unlessImplied(keywords.maximum, Number.MAX_SAFE_INTEGER),
      lt: keywords.exclusiveMaximum,
      multipleOf: keywords.multipleOf,
    },
  );
}

export function stringCode(node: SchemaNode): Code {
  const { minLength, maxLength, pattern, "x-regex": flagged } = node.keywords;
  const format = formatOf(node);
  const code = limited(
    { zod: format ?? "z.string()", type: "string" },
    { min: minLength, max: maxLength },
  );

  let patterns: string[] = [];
  if (node.dialect === "zod" && flagged) {
    patterns = flagged.map(({ source, flags }) =>
      regexLiteral(new RegExp(source, flags)),
    );
  } else if (pattern !== undefined && !(format && node.dialect === "zod")) {
    patterns = [patternCode(node, "pattern", pattern)];
  }
  return patterns.reduce(
    (result, regex) => chain(result, "regex", regex),
    code,
  );
}

export function patternCode(
  node: SchemaNode,
  keyword: string,
  pattern: string,
): string {
  // JSON Schema's patterns are Unicode, but many in use, such as "\-", only
  // compile without that flag.
  for (const flags of node.dialect === "zod" ? ["", "u"] : ["u", ""]) {
    try {
      return regexLiteral(new RegExp(pattern, flags));
    } catch {
      continue;
    }
  }
  node.refuse(
    keyword,
    `has ${literal(pattern)}, which is not a regular expression.`,
  );
}

/** The validator that the schema's format asks for. Unasked, a format is a note. */
export function formatOf(node: SchemaNode): string | undefined {
  const { format, pattern } = node.keywords;
  if (format === undefined) return undefined;
  const [source, make] = FORMATS.get(format) ?? [];
  if (node.dialect === "zod") {
    // With other options, Zod gives the same format another pattern.
    const isStock =
      make && !node.has("allOf") && z.toJSONSchema(make()).pattern === pattern;
    return isStock ? source : undefined;
  }
  if (!Object(node.document.json)["x-assert-formats"]) return undefined;
  const known = [...FORMATS.keys()].join(", ");
  return (
    source ?? node.refuse("format", `cannot be asserted. These can: ${known}.`)
  );
}
