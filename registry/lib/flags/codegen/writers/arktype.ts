import { limits, type Printer, type Writer } from "../json-schema/code";
import { patternsOf } from "../json-schema/scalars";
import {
  type ArrayShape,
  childrenOf,
  hasInheritedName,
  NEVER,
  type NumberShape,
  type ObjectShape,
  type Property,
  restAsRule,
  type Shape,
  type StringShape,
  UNKNOWN,
} from "../json-schema/shape";
import { call, list, literal, propertyKey } from "../source";

/** `type.or` has an overload for each number of options up to this. */
const MOST_OPTIONS = 16;

export const writer: Writer = {
  imports(code) {
    const types = ["BaseType", "Traversal"].filter((name) =>
      new RegExp(`(: |<)${name}[<)]`).test(code),
    );
    const names = [...types.map((name) => `type ${name}`), "type"];
    return `import { ${names.join(", ")} } from "arktype";`;
  },
  lazy: (variable, printer) => printer.call("arkLazy", `() => ${variable}`),
  unspellable: /^\\([+@]|\.\.\.|\[.*\])$|\\$/,
  schemaType: (type) => `BaseType<${type}>`,

  write(shape, printer) {
    switch (shape.kind) {
      case "literal":
        return call("type.unit", literal(shape.value));
      case "enum":
        return call("type.enumerated", ...shape.values.map(literal));
      case "string":
        return string(shape, printer);
      case "number":
        return number(shape, printer);
      case "array":
        return array(shape, printer);
      case "object":
        return object(shape, printer);
      case "union": {
        const { options, isExclusive } = shape;
        return isPlain(shape) && options.length <= MOST_OPTIONS
          ? call("type.or", ...printer.codes(options).map(definition))
          : printer.call(
              "toArk",
              printer.combine(isExclusive ? "oneOf" : "anyOf", options),
            );
      }
      // `and` throws where its sides have no value in common, or both have defaults.
      case "intersection":
        return printer.call("toArk", printer.combine("allOf", shape.parts));
      case "where":
        return printer.call(
          "arkWhere",
          printer.code(shape.shape),
          ...printer.rules(shape.rules),
        );
      default:
        return `type("${shape.kind}")`;
    }
  },

  // Without NoInfer, the compiler puts off a call of these, and misreads a "..." beside it.
  definitions: {
    obeys: `function obeys(...rules: Rule[]): (value: unknown, context: Traversal) => boolean {
  return (value, context) => {
    const issues = rules.flatMap((rule) => rule(value));
    for (const { message, path } of issues) context.reject({ message, relativePath: path });
    return issues.length === 0;
  };
}`,
    notArray: `/** To ArkType, an array is an object. */
function notArray(): (value: unknown, context: Traversal) => boolean {
  return (value, context) => !Array.isArray(value) || context.mustBe("an object, not an array");
}`,
    remembered: `let readings: Map<unknown, Map<unknown, unknown>> | undefined;

/** ArkType tests a failing value twice, at every level. This lasts for the outermost test. */
function remembered<Output>(parse: Parser<Output>, input: unknown): ReturnType<Parser<Output>> {
  const outer = readings;
  readings ??= new Map();
  const byInput = readings.get(parse) ?? new Map<unknown, unknown>();
  readings.set(parse, byInput);
  try {
    if (!byInput.has(input)) byInput.set(input, parse(input));
    return byInput.get(input) as ReturnType<Parser<Output>>;
  } finally {
    readings = outer;
  }
}`,
    toArk: `/** The test is a narrow, so that \`allows\` runs it too. The morph only hands on its result. */
function toArk<Output>(parse: Parser<Output>): NoInfer<BaseType<Output>> {
  const outputs = new WeakMap<object, Output>();
  const test: Rule = (input) => {
    const { value, issues } = remembered(parse, input);
    if (typeof input === "object" && input) outputs.set(input, value);
    return issues;
  };
  return stated(
    type("unknown")
      .narrow(obeys(test))
      .pipe((input) => (typeof input === "object" && input ? outputs.get(input) : input)),
  );
}`,
    arkWhere: `/** Tests the value as it was given, before any default is filled in. */
function arkWhere<Inner extends Validator>(schema: Inner, ...rules: Rule[]): NoInfer<BaseType<OutputOf<Inner>>> {
  return toArk((input) => {
    const { value, issues } = parseWith(schema, input);
    return { value, issues: [...issues, ...rules.flatMap((rule) => rule(input))] };
  });
}`,
    arkLazy: `function arkLazy<Inner extends Validator>(schema: () => Inner): NoInfer<BaseType<OutputOf<Inner>>> {
  return toArk((input) => parseWith(schema(), input));
}`,
    arkFilled: `/** ArkType tries a default at once, when what it refers to may not yet exist. */
function arkFilled<Inner extends Validator>(schema: Inner, defaults: object): NoInfer<BaseType<OutputOf<Inner>>> {
  return toArk((input) =>
    parseWith(schema, isObject(input) ? withOwnKeys({ ...structuredClone(defaults), ...input }) : input),
  );
}`,
  },
};

/** Inside a definition, `type("string")` is just `"string"`. */
function definition(code: string): string {
  return /^type\(("[\w.]+")\)$/.exec(code)?.[1] ?? code;
}

function string(shape: StringShape, printer: Printer): string {
  const { format, min = 0, max } = shape;
  const calls = patternsOf(shape).map((pattern) =>
    call("matching", printer.regex(pattern)),
  );
  if (min > 1 || max !== undefined) {
    const count = printer.call(
      "characterCount",
      `${min}`,
      `${max ?? Infinity}`,
    );
    calls.push(call("narrow", printer.call("obeys", count)));
  } else if (min === 1) calls.push("atLeastLength(1)");
  return [
    `type("${format === "uri" ? "string.url" : "string"}")`,
    ...calls,
  ].join(".");
}

function number(shape: NumberShape, printer: Printer): string {
  const { isInteger, min, gt, max, lt, multipleOf } = shape;
  const bounds = limits({
    atLeast: min,
    moreThan: gt,
    atMost: max,
    lessThan: lt,
  });
  const base = `type("${isInteger ? "number.integer" : "number"}")`;
  if (multipleOf === undefined) return [base, ...bounds].join(".");
  // `divisibleBy` takes only integers, and throws if the bounds leave no multiple.
  const step = printer.call(
    "obeys",
    printer.call("multipleOf", literal(multipleOf)),
  );
  return [base, ...bounds, call("narrow", step)].join(".");
}

function array(
  { prefix, rest, min = 0, max }: ArrayShape,
  printer: Printer,
): string {
  const others = rest === NEVER ? [] : [`${printer.code(rest)}.array()`];
  const items = printer
    .codes(prefix)
    .map((item, index) =>
      index < min ? definition(item) : `${item}.optional()`,
    );
  const tuple = [...items, ...others.flatMap((code) => ['"..."', code])];
  const [plain] = prefix.length === 0 ? others : [];
  return [
    plain ?? call("type", list("[", tuple, "]")),
    ...limits({
      atLeastLength: min > prefix.length ? min : undefined,
      atMostLength: max,
    }),
  ].join(".");
}

function object(shape: ObjectShape, printer: Printer): string {
  const { properties, others = UNKNOWN } = shape;
  const ruled = restAsRule(shape);
  if (ruled) return printer.code(ruled);
  const late = properties.filter(
    (one) => one.fill && (!isPlain(one.shape) || hasInheritedName(shape)),
  );
  const field = (property: Property): string => {
    const { fill } = property;
    const code = printer.code(property.shape);
    if (!fill || late.includes(property)) return definition(code);
    const value = literal(fill.value);
    const isShared = typeof fill.value === "object" && fill.value !== null;
    const fresh = value.startsWith("{") ? `() => (${value})` : `() => ${value}`;
    return call(`${code}.default`, isShared ? fresh : value);
  };
  const rest =
    others === NEVER
      ? '"+": "reject"'
      : `"[string]": ${definition(printer.code(others))}`;
  const fields = printer.fields(properties, field, { keyOf, more: [rest] });
  const code = call(`${call("type", fields)}.filter`, printer.call("notArray"));
  if (late.length === 0 && !hasInheritedName(shape)) return code;

  const defaults = late.map(
    ({ name, fill }) => `${propertyKey(name)}: ${literal(fill?.value)}`,
  );
  return printer.call("arkFilled", code, list("{", defaults, "}"));
}

/** A backslash takes away what a key such as "+", "[a]" or "a?" would mean. */
function keyOf({ name, isRequired, fill }: Property): string {
  const key = /^\[.*\]$/.test(name) ? `\\${name}` : name;
  if (!isRequired && !fill) return `${key}?`;
  if (name.endsWith("?")) return `${name.slice(0, -1)}\\?`;
  return /^([+@]|\.\.\.)$/.test(name) ? `\\${name}` : key;
}

const plainness = new WeakMap<Shape, boolean>();

/** Whether ArkType sees the whole of a shape, with no morph. Else `or` may throw. */
function isPlain(shape: Shape): boolean {
  const known = plainness.get(shape);
  if (known !== undefined) return known;
  // A shape that is found inside itself is lazy there.
  plainness.set(shape, false);
  const result = !isMorph(shape) && childrenOf(shape).every(isPlain);
  plainness.set(shape, result);
  return result;
}

function isMorph(shape: Shape): boolean {
  if (shape.kind === "union")
    return shape.isExclusive || shape.options.length > MOST_OPTIONS;
  if (shape.kind !== "object")
    return shape.kind === "intersection" || shape.kind === "where";
  return (
    restAsRule(shape) !== undefined ||
    hasInheritedName(shape) ||
    shape.properties.some(({ fill }) => fill)
  );
}
