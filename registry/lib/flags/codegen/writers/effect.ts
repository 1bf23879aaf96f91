import { limits, type Printer, type Writer } from "../json-schema/code";
import { patternsOf } from "../json-schema/scalars";
import {
  type ArrayShape,
  besideNull,
  NEVER,
  type ObjectShape,
  type Property,
  restAsRule,
  type StringShape,
  UNKNOWN,
  type UnionShape,
} from "../json-schema/shape";
import { call, list, literal } from "../source";

const KEYWORDS = {
  unknown: "Schema.Unknown",
  never: "Schema.Never",
  null: "Schema.Null",
  boolean: "Schema.Boolean",
};

export const writer: Writer = {
  imports(code) {
    const names = ["Effect", "Schema", "SchemaGetter"].filter((name) =>
      new RegExp(`\\b${name}\\.[a-z]\\w*\\(`).test(code),
    );
    return `import { ${names.join(", ")} } from "effect";`;
  },
  lazy: (variable) => `Schema.suspend(() => ${variable})`,
  schemaType: (type) => `Schema.Codec<${type}, unknown>`,
  standard: (code) => call("Schema.toStandardSchemaV1", code),

  write(shape, printer) {
    switch (shape.kind) {
      case "literal":
        return call("Schema.Literal", literal(shape.value));
      case "enum":
        return call("Schema.Literals", literal(shape.values));
      case "string":
        return string(shape, printer);
      case "number":
        return checked(
          shape.isInteger ? "Schema.Int" : "Schema.Finite",
          limits({
            "Schema.isGreaterThanOrEqualTo": shape.min,
            "Schema.isGreaterThan": shape.gt,
            "Schema.isLessThanOrEqualTo": shape.max,
            "Schema.isLessThan": shape.lt,
            "Schema.isMultipleOf": shape.multipleOf,
          }),
        );
      case "array":
        return checked(
          array(shape, printer),
          limits({
            "Schema.isMinLength": shape.min,
            "Schema.isMaxLength": shape.max,
          }),
        );
      case "object":
        return object(shape, printer);
      case "union":
        return choice(shape, printer);
      case "intersection":
        return printer.call("toEffect", printer.combine("allOf", shape.parts));
      case "where":
        return printer.call(
          "effectWhere",
          printer.code(shape.shape),
          ...printer.rules(shape.rules),
        );
      default:
        return KEYWORDS[shape.kind];
    }
  },

  definitions: {
    effectWhere: `/** Tests the value as it was given, before any default is filled in. */
function effectWhere<Output>(
  schema: Schema.Codec<Output, unknown>,
  ...rules: Rule[]
): Schema.Codec<Output, unknown> {
  const filter = Schema.makeFilter((value: unknown) =>
    rules.flatMap((rule) => rule(value)).map(({ message, path }) => ({ issue: message, path })),
  );
  return Schema.Unknown.check(filter).pipe(Schema.decodeTo(schema));
}`,
    toEffect: `function toEffect<Output>(parse: Parser<Output>): Schema.Codec<Output, unknown> {
  type Result = ReturnType<typeof parse>;
  const result = Schema.declare((value): value is Result => isObject(value)).check(
    Schema.makeFilter(({ issues }) => issues.map(({ message, path }) => ({ issue: message, path }))),
  );
  return Schema.Unknown.pipe(
    Schema.decodeTo(result, {
      decode: SchemaGetter.transform(parse),
      encode: SchemaGetter.transform(({ value }) => value),
    }),
    Schema.decodeTo(
      Schema.declare((value): value is Output => value !== undefined),
      {
        decode: SchemaGetter.transform(({ value }) => value),
        encode: SchemaGetter.transform((value): Result => ({ value, issues: [] })),
      },
    ),
  );
}`,
    strictStruct: `/** A struct drops the keys that it does not know. This one rejects them. */
function strictStruct<Output>(
  struct: Schema.Codec<Output, unknown> & { fields: object },
): Schema.Codec<Output, unknown> {
  const nothing = Schema.toStandardSchemaV1(Schema.Never);
  return effectWhere(struct, propertiesExcept(Object.keys(struct.fields), nothing));
}`,
    withDefault: `/** Unlike \`withDecodingDefaultKey\`, this has the schema read a value only once. */
function withDefault<Output>(schema: Schema.Codec<Output, unknown>, value: unknown) {
  return Schema.optionalKey(Schema.Unknown).pipe(
    Schema.decodeTo(schema, {
      decode: SchemaGetter.withDefault(Effect.succeed(value)),
      encode: SchemaGetter.passthrough(),
    }),
  );
}`,
  },
};

function checked(schema: string, checks: string[]): string {
  return checks.length > 0 ? call(`${schema}.check`, ...checks) : schema;
}

function string(shape: StringShape, printer: Printer): string {
  const { format, min, max } = shape;
  return checked("Schema.String", [
    ...(format === "uri"
      ? ["Schema.makeFilter((text) => URL.canParse(text))"]
      : []),
    ...limits({ "Schema.isMinCodePoints": min, "Schema.isMaxCodePoints": max }),
    ...patternsOf(shape).map((pattern) =>
      call("Schema.isPattern", printer.regex(pattern)),
    ),
  ]);
}

function array(
  { prefix, rest, min = 0 }: ArrayShape,
  printer: Printer,
): string {
  if (prefix.length === 0 && rest !== NEVER)
    return call("Schema.Array", printer.code(rest));
  const items = printer
    .codes(prefix)
    .map((item, index) =>
      index < min ? item : call("Schema.optionalKey", item),
    );
  const tuple = call("Schema.Tuple", list("[", items, "]"));
  return rest === NEVER
    ? tuple
    : call("Schema.TupleWithRest", tuple, `[${printer.code(rest)}]`);
}

function object(shape: ObjectShape, printer: Printer): string {
  const { properties, others = UNKNOWN } = shape;
  const record = (): string =>
    call("Schema.Record", "Schema.String", printer.code(others));
  if (properties.length === 0) return record();
  const ruled = restAsRule(shape);
  if (ruled) return printer.code(ruled);
  const struct = call(
    "Schema.Struct",
    printer.fields(properties, (one) => field(one, printer)),
  );
  return others === NEVER
    ? printer.call("strictStruct", struct)
    : call("Schema.StructWithRest", struct, `[${record()}]`);
}

function field(
  { shape, isRequired, fill }: Property,
  printer: Printer,
): string {
  const code = printer.code(shape);
  if (!fill) return isRequired ? code : call("Schema.optionalKey", code);
  return printer.call("withDefault", code, literal(fill.value));
}

function choice(shape: UnionShape, printer: Printer): string {
  const { options, isExclusive } = shape;
  const other = besideNull(shape);
  if (other) return call("Schema.NullOr", printer.code(other));
  const mode = isExclusive ? ['{ mode: "oneOf" }'] : [];
  return call("Schema.Union", list("[", printer.codes(options), "]"), ...mode);
}
