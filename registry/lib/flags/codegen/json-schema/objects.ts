import type { Converter } from "./converter";
import { defaultOf } from "./defaults";
import type { SchemaNode } from "./node";
import { regexOf } from "./scalars";
import {
  childrenOf,
  NEVER,
  object,
  type Property,
  type Rule,
  reach,
  type Shape,
  UNKNOWN,
  where,
} from "./shape";
import { keysOf, unevaluatedProperties } from "./unevaluated";

/** What a shape says that its type does not. */
const UNTYPED =
  /^(description|format|patterns|isInteger|min|gt|max|lt|multipleOf)$/;

export function objectShape(node: SchemaNode, converter: Converter): Shape {
  const { properties = {}, required = [] } = node.keywords;
  const [additional] = node.under("additionalProperties");
  const others = additional && converter.convert(additional);
  const patterns = Object.keys(node.keywords.patternProperties ?? {}).map(
    (pattern) => ({
      regex: regexOf(node, "patternProperties", pattern),
      shape: converter.convert(node.at("patternProperties", pattern)),
    }),
  );
  const rules = rulesOf(node, converter);

  const members = Object.keys(properties).map((name) =>
    propertyOf(node, name, converter),
  );
  for (const name of new Set(required)) {
    checkPropertyName(node, "required", name);
    if (Object.hasOwn(properties, name)) continue;
    const shape = patterns.length > 0 ? UNKNOWN : (others ?? UNKNOWN);
    members.push({ name, shape, isRequired: true });
  }

  // One pattern for every key makes a record, whose values have a type.
  const [only, second] = patterns;
  if (only && !second && others === NEVER && members.length === 0) {
    const keys: Shape = { kind: "string", patterns: [only.regex] };
    return where(object([], only.shape), [...rules, ["propertyNames", keys]]);
  }
  for (const { regex, shape } of patterns) {
    rules.push(["patternProperties", regex, shape]);
  }

  if (!others) {
    const kept = node.dialect === "flag" && !only ? undefined : UNKNOWN;
    return where(object(members, kept), rules);
  }
  // No value can be written for a type whose index signature and members differ.
  const fitsCatchall =
    others === NEVER || members.every(({ shape }) => isSameType(shape, others));
  if (others === UNKNOWN || (fitsCatchall && !only)) {
    return where(object(members, others), rules);
  }
  rules.push(["propertiesExcept", keysOf(node), others]);
  return where(object(members, UNKNOWN), rules);
}

export function checkPropertyName(
  node: SchemaNode,
  keyword: string,
  name: string,
): void {
  if (name !== "__proto__") return;
  node.refuse(keyword, 'names "__proto__", which validators skip. Rename it.');
}

function isSameType(a: Shape, b: Shape): boolean {
  // A name stands for what it holds, which may be the name again.
  const names = reach([a, b], (shape) =>
    shape.kind === "named" ? [] : childrenOf(shape),
  ).filter(({ kind }) => kind === "named");
  const textOf = (shape: Shape): string =>
    JSON.stringify(shape, (key, part: Shape) => {
      if (names.includes(part)) return names.indexOf(part);
      return UNTYPED.test(key) ? undefined : part;
    });
  return textOf(a) === textOf(b);
}

function propertyOf(
  node: SchemaNode,
  name: string,
  converter: Converter,
): Property {
  checkPropertyName(node, "properties", name);
  const schema = node.at("properties", name);
  const property: Property = {
    name,
    shape: converter.convert(schema),
    description: schema.description,
    isRequired: node.keywords.required?.includes(name) ?? false,
  };
  const holder = defaultOf(schema);
  if (!holder) return property;

  const value = holder.keywords.default;
  // A flag's schema describes what it returns, and so requires what it fills in.
  if (node.dialect === "flag") {
    return { ...property, isRequired: false, fill: { value, isFinal: true } };
  }
  if (!property.isRequired) {
    property.fill = { value };
    converter.defaults.set(property, holder);
  }
  return property;
}

function rulesOf(node: SchemaNode, converter: Converter): Rule[] {
  const { keywords } = node;
  const rules: Rule[] = [];

  if (node.has("minProperties", "maxProperties")) {
    const { minProperties = 0, maxProperties = Infinity } = keywords;
    rules.push(["propertyCount", minProperties, maxProperties]);
  }
  for (const names of node.under("propertyNames")) {
    const shape = converter.convert(names, ["string"]);
    const isAny = JSON.stringify(names.keywords) === '{"type":"string"}';
    if (!isAny) rules.push(["propertyNames", shape]);
  }
  for (const keyword of [
    "dependencies",
    "dependentRequired",
    "dependentSchemas",
  ] as const) {
    for (const [name, needs] of Object.entries(keywords[keyword] ?? {})) {
      const shape = Array.isArray(needs)
        ? requiring(node, keyword, needs.map(String))
        : converter.convert(node.at(keyword, name), ["object"]);
      rules.push(["ifPresent", name, shape]);
    }
  }
  return [...rules, ...unevaluatedProperties(node, converter)];
}

function requiring(node: SchemaNode, keyword: string, names: string[]): Shape {
  const properties = [...new Set(names)].map((name) => {
    checkPropertyName(node, keyword, name);
    return { name, shape: UNKNOWN, isRequired: true };
  });
  return object(properties, UNKNOWN);
}
