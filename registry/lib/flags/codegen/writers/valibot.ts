import { limits, type Printer, type Writer } from "../json-schema/code";
import { patternsOf } from "../json-schema/scalars";
import {
  type ArrayShape,
  besideNull,
  NEVER,
  type NumberShape,
  type ObjectShape,
  type StringShape,
  UNKNOWN,
  type UnionShape,
} from "../json-schema/shape";
import { call, list, literal } from "../source";

export const writer: Writer = {
  imports: () => 'import * as v from "valibot";',
  lazy: (variable) => `v.lazy(() => ${variable})`,
  schemaType: (type) => `v.GenericSchema<unknown, ${type}>`,

  write(shape, printer) {
    switch (shape.kind) {
      case "literal":
        return call("v.literal", literal(shape.value));
      case "enum":
        return call("v.picklist", literal(shape.values));
      case "string":
        return string(shape, printer);
      case "number":
        return number(shape, printer);
      case "array":
        return array(shape, printer);
      case "object":
        return printer.call("vObject", object(shape, printer));
      case "union":
        return choice(shape, printer);
      // `v.intersect` rejects a value for which two parts have different defaults.
      case "intersection":
        return printer.call("toValibot", printer.combine("allOf", shape.parts));
      case "where":
        return printer.call(
          "vWhere",
          printer.code(shape.shape),
          ...printer.rules(shape.rules),
        );
      default:
        return `v.${shape.kind}()`;
    }
  },

  definitions: {
    toValibot: `function toValibot<Output>(parse: Parser<Output>): v.GenericSchema<unknown, Output> {
  return v.pipe(
    v.unknown(),
    v.rawTransform(({ dataset, addIssue }) => {
      const { value, issues } = parse(dataset.value);
      for (const { message, path } of issues) {
        const [first, ...rest] = path.map(
          (key) => ({ type: "unknown", origin: "value", input: dataset.value, key, value: undefined }) as const,
        );
        addIssue({ message, path: first && [first, ...rest] });
      }
      return value;
    }),
  );
}`,
    vWhere: `/** Tests the value as it was given, before any default is filled in. */
function vWhere<Output>(
  schema: v.GenericSchema<unknown, Output>,
  ...rules: Rule[]
): v.GenericSchema<unknown, Output> {
  const tested = toValibot((value) => ({ value, issues: rules.flatMap((rule) => rule(value)) }));
  return v.pipe(tested, schema);
}`,
    vObject: `/** Valibot takes an array for an object, and never tests a "constructor" or "prototype". */
function vObject<Output>(
  schema: v.GenericSchema<unknown, Output> & { entries: object; rest?: Validator },
): v.GenericSchema<unknown, Output> {
  const { entries, rest } = schema;
  const prepared = toValibot((value) => ({
    value: withOwnKeys(value),
    issues: [
      ...unless(isObject(value), "Must be an object"),
      ...entriesOf(value).flatMap(([key, member]) =>
        rest && /^(constructor|prototype|__proto__)$/.test(key) && !Object.keys(entries).includes(key)
          ? issuesOf(rest, member, key)
          : [],
      ),
    ],
  }));
  return v.pipe(prepared, schema);
}`,
    vUnpadded: `/** Valibot gives a short tuple an \`undefined\` for each missing item. */
function vUnpadded<Output extends unknown[]>(
  schema: v.GenericSchema<unknown, Output>,
): v.GenericSchema<unknown, Output> {
  return v.pipe(
    schema,
    v.transform((items) => items.filter((item) => item !== undefined) as Output),
  );
}`,
  },
};

function pipe(schema: string, actions: string[]): string {
  return actions.length > 0 ? call("v.pipe", schema, ...actions) : schema;
}

function string(shape: StringShape, printer: Printer): string {
  const { format, min, max } = shape;
  return pipe("v.string()", [
    ...(format === "uri" ? ["v.url()"] : []),
    ...limits({ "v.minCodePoints": min, "v.maxCodePoints": max }),
    ...patternsOf(shape).map((pattern) =>
      call("v.regex", printer.regex(pattern)),
    ),
  ]);
}

function number(shape: NumberShape, printer: Printer): string {
  const { isInteger, min, gt, max, lt, multipleOf } = shape;
  const isWhole = Number.isInteger(multipleOf ?? 1);
  const code = pipe("v.number()", [
    ...(isInteger ? ["v.integer()"] : []),
    ...limits({
      "v.minValue": min,
      "v.gtValue": gt,
      "v.maxValue": max,
      "v.ltValue": lt,
      "v.multipleOf": isWhole ? multipleOf : undefined,
    }),
  ]);
  return isWhole
    ? code
    : printer.call(
        "vWhere",
        code,
        printer.call("multipleOf", literal(multipleOf)),
      );
}

function array(
  { prefix, rest, min = 0, max }: ArrayShape,
  printer: Printer,
): string {
  const lengths = limits({
    "v.minLength": min || undefined,
    "v.maxLength": max,
  });
  if (prefix.length === 0 && rest !== NEVER) {
    return pipe(call("v.array", printer.code(rest)), lengths);
  }
  const items = printer
    .codes(prefix)
    .map((item, index) => (index < min ? item : call("v.optional", item)));
  const tuple =
    rest === NEVER
      ? call("v.strictTuple", list("[", items, "]"))
      : call("v.tupleWithRest", list("[", items, "]"), printer.code(rest));
  return pipe(printer.call("vUnpadded", tuple), lengths);
}

function object(
  { properties, others = UNKNOWN }: ObjectShape,
  printer: Printer,
): string {
  const fields = printer.fields(properties, ({ shape, isRequired, fill }) => {
    const code = printer.code(shape);
    if (fill) return call("v.optional", code, literal(fill.value));
    return isRequired ? code : call("v.optional", code);
  });
  if (others === NEVER) return call("v.strictObject", fields);
  if (others === UNKNOWN) return call("v.looseObject", fields);
  return call("v.objectWithRest", fields, printer.code(others));
}

function choice(shape: UnionShape, printer: Printer): string {
  const { options, isExclusive } = shape;
  const other = besideNull(shape);
  if (other) return call("v.nullable", printer.code(other));
  return isExclusive
    ? printer.call("toValibot", printer.combine("oneOf", options))
    : call("v.union", list("[", printer.codes(options), "]"));
}
