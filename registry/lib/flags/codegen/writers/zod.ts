import { limits, type Printer, type Writer } from "../json-schema/code";
import {
  type ArrayShape,
  besideNull,
  type Format,
  hasInheritedName,
  NEVER,
  type NumberShape,
  type ObjectShape,
  type Property,
  reach,
  type Shape,
  sidesOf,
  UNKNOWN,
  type UnionShape,
} from "../json-schema/shape";
import { call, list, literal } from "../source";

const FORMATS: Record<Format, string> = {
  email: "z.email()",
  uri: "z.url()",
  uuid: "z.uuid()",
  ipv4: "z.ipv4()",
  ipv6: "z.ipv6()",
  date: "z.iso.date()",
  "date-time": "z.iso.datetime({ offset: true })",
};

/** Each `and` nests the type once more, and the compiler allows few levels. */
const LONGEST_CHAIN = 4;

/** `z.int()` has these already. */
const SAFE_LIMITS = limits({
  min: Number.MIN_SAFE_INTEGER,
  max: Number.MAX_SAFE_INTEGER,
});

export const writer: Writer = {
  imports: () => 'import { z } from "zod";',
  lazy: (variable) => `z.lazy(() => ${variable})`,
  schemaType: (type) => `z.ZodType<${type}>`,

  write(shape, printer) {
    switch (shape.kind) {
      case "literal":
        return call("z.literal", literal(shape.value));
      case "enum":
        return call("z.enum", literal(shape.values));
      case "string":
        return [
          shape.format ? FORMATS[shape.format] : "z.string()",
          ...limits({ min: shape.min, max: shape.max }),
          ...shape.patterns.map((one) => call("regex", printer.regex(one))),
        ].join(".");
      case "number":
        return number(shape);
      case "array":
        return array(shape, printer);
      case "object":
        return hasInheritedName(shape)
          ? printer.call("ownKeys", object(shape, printer))
          : object(shape, printer);
      case "union":
        return choice(shape, printer);
      case "intersection":
        return suitsAnd(shape.parts)
          ? printer.codes(shape.parts).reduce((a, b) => call(`${a}.and`, b))
          : printer.call("toZod", printer.combine("allOf", shape.parts));
      case "where":
        return printer.call(
          "where",
          printer.code(shape.shape),
          ...printer.rules(shape.rules),
        );
      default:
        return `z.${shape.kind}()`;
    }
  },

  definitions: {
    where: `/** Tests the value as it was given, before any default is filled in. */
function where<Output, Input>(
  schema: z.ZodType<Output, Input>,
  ...rules: Rule[]
): z.ZodType<Output, Input> {
  return z
    .any()
    .superRefine((value, context) => {
      for (const issue of rules.flatMap((rule) => rule(value))) {
        context.addIssue({ code: "custom", ...issue });
      }
    })
    .pipe(schema);
}`,
    ownKeys: `function ownKeys<Output>(schema: z.ZodType<Output>): z.ZodType<Output> {
  return z.unknown().transform(withOwnKeys).pipe(schema);
}`,
    toZod: `function toZod<Output>(parse: Parser<Output>): z.ZodType<Output> {
  const schema = z.unknown().check((payload) => {
    const { value, issues } = parse(payload.value);
    for (const issue of issues) {
      payload.issues.push({ code: "custom", input: payload.value, ...issue });
    }
    if (issues.length === 0) payload.value = value;
  });
  return schema as z.ZodType<Output>;
}`,
  },
};

function number(shape: NumberShape): string {
  const { isInteger, min, gt, max, lt, multipleOf } = shape;
  const checks = limits({ min, gt, max, lt, multipleOf });
  if (!isInteger) return ["z.number()", ...checks].join(".");
  const own = checks.filter((check) => !SAFE_LIMITS.includes(check));
  return ["z.int()", ...own].join(".");
}

function array(
  { prefix, rest, min, max }: ArrayShape,
  printer: Printer,
): string {
  if (prefix.length === 0 && rest !== NEVER) {
    return [call("z.array", printer.code(rest)), ...limits({ min, max })].join(
      ".",
    );
  }
  const items = printer
    .codes(prefix)
    .map((item, index) => (index < (min ?? 0) ? item : `${item}.optional()`));
  if (rest === NEVER) return call("z.tuple", list("[", items, "]"));

  const tuple = call("z.tuple", list("[", items, "]"), printer.code(rest));
  if (!min && max === undefined) return tuple;
  const count = printer.call("itemCount", `${min ?? 0}`, `${max ?? Infinity}`);
  return printer.call("where", tuple, count);
}

function object({ properties, others }: ObjectShape, printer: Printer): string {
  const fields = printer.fields(properties, (one) => field(one, printer));
  if (!others) return call("z.object", fields);
  if (others === NEVER) return call("z.strictObject", fields);
  if (others === UNKNOWN) return call("z.looseObject", fields);
  return properties.length > 0
    ? call(`${call("z.object", fields)}.catchall`, printer.code(others))
    : call("z.record", "z.string()", printer.code(others));
}

function field(
  { shape, isRequired, fill }: Property,
  printer: Printer,
): string {
  const code = printer.code(shape);
  if (!fill) return isRequired ? code : `${code}.optional()`;
  // Unlike `default`, `prefault` goes on to fill in the defaults inside.
  return call(
    `${code}.${fill.isFinal ? "default" : "prefault"}`,
    literal(fill.value),
  );
}

function choice(shape: UnionShape, printer: Printer): string {
  const { options, isExclusive } = shape;
  const other = besideNull(shape);
  if (other) return `${printer.code(other)}.nullable()`;
  const codes = list("[", printer.codes(options), "]");
  return call(isExclusive ? "z.xor" : "z.union", codes);
}

/**
 * `and` forgives an unknown key unless both sides reject it, and throws if they
 * fill in different defaults. This goes by a default's name alone, to be safe.
 */
function suitsAnd(parts: Shape[]): boolean {
  const isClosed = reach(parts, sidesOf).some(
    (shape) => shape.kind === "object" && shape.others === NEVER,
  );
  if (isClosed || parts.length > LONGEST_CHAIN) return false;

  const defaults = new Map<string, string>();
  return reach(parts)
    .flatMap((shape) => (shape.kind === "object" ? shape.properties : []))
    .every(({ name, fill }) => {
      if (!fill) return true;
      if (!defaults.has(name)) defaults.set(name, literal(fill.value));
      return defaults.get(name) === literal(fill.value);
    });
}
