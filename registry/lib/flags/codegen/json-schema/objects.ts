import { call, list, literal } from "../source";
import {
  type Code,
  chain,
  NEVER,
  object,
  type Property,
  UNKNOWN,
  where,
} from "./code";
import type { Converter } from "./converter";
import { defaultOf } from "./defaults";
import type { SchemaNode } from "./node";
import { patternCode } from "./scalars";
import { evaluatorsOf } from "./unevaluated";

export function objectCode(node: SchemaNode, converter: Converter): Code {
  const { properties = {}, required = [] } = node.keywords;
  const [additional] = node.under("additionalProperties");
  const others = additional && converter.convert(additional);
  const hasPatterns = node.has("patternProperties");
  const rules = rulesOf(node, converter);

  const members = Object.keys(properties).map((name) =>
    propertyOf(node, name, converter),
  );
  for (const name of new Set(required)) {
    checkPropertyName(node, "required", name);
    if (Object.hasOwn(properties, name)) continue;
    members.push({ name, code: hasPatterns ? UNKNOWN : (others ?? UNKNOWN) });
  }

  if (!others) {
    return where(
      object(members, node.dialect === "zod" ? undefined : UNKNOWN),
      rules,
    );
  }
  // No value can be written for a type whose index signature and members differ.
  const fitsCatchall =
    others === NEVER || members.every(({ code }) => code.type === others.type);
  if (others === UNKNOWN || (fitsCatchall && !hasPatterns)) {
    return where(object(members, others), rules);
  }
  return where(object(members, UNKNOWN), [...rules, allExcept([node], others)]);
}

export function checkPropertyName(
  node: SchemaNode,
  keyword: string,
  name: string,
): void {
  if (name !== "__proto__") return;
  node.refuse(keyword, 'names "__proto__", which Zod never reads. Rename it.');
}

function propertyOf(
  node: SchemaNode,
  name: string,
  converter: Converter,
): Property {
  checkPropertyName(node, "properties", name);
  const schema = node.at("properties", name);
  const code = converter.convert(schema);
  const description = schema.keywords.description ?? schema.keywords.title;
  const isRequired = node.keywords.required?.includes(name);
  const holder = defaultOf(schema);

  // Zod calls a property required when its default guarantees it.
  if (holder && node.dialect === "zod") {
    const value = literal(holder.keywords.default);
    return { name, description, code: chain(code, "default", value) };
  }
  if (isRequired) return { name, description, code };
  if (!holder) {
    return {
      name,
      description,
      code: chain(code, "optional"),
      isOptional: true,
    };
  }
  // Unlike `default`, `prefault` goes on to fill in the defaults inside.
  const filled = chain(code, "prefault", literal(holder.keywords.default));
  converter.defaults.push({ holder, zod: filled.zod });
  return { name, description, code: filled };
}

function rulesOf(node: SchemaNode, converter: Converter): string[] {
  const { keywords } = node;
  const rules: string[] = [];

  if (node.has("minProperties", "maxProperties")) {
    const { minProperties = 0, maxProperties = Infinity } = keywords;
    rules.push(`propertyCount(${minProperties}, ${maxProperties})`);
  }
  for (const names of node.under("propertyNames")) {
    const { zod } = converter.convert(names, ["string"]);
    if (zod !== "z.string()") rules.push(call("propertyNames", zod));
  }
  for (const pattern of Object.keys(keywords.patternProperties ?? {})) {
    const { zod } = converter.convert(node.at("patternProperties", pattern));
    rules.push(
      call(
        "patternProperties",
        patternCode(node, "patternProperties", pattern),
        zod,
      ),
    );
  }
  for (const keyword of [
    "dependencies",
    "dependentRequired",
    "dependentSchemas",
  ] as const) {
    for (const [name, needs] of Object.entries(keywords[keyword] ?? {})) {
      const { zod } = Array.isArray(needs)
        ? requiring(node, keyword, needs)
        : converter.convert(node.at(keyword, name), ["object"]);
      rules.push(call("ifPresent", literal(name), zod));
    }
  }
  for (const unevaluated of node.under("unevaluatedProperties")) {
    const evaluators = evaluatorsOf(node, "unevaluatedProperties");
    if (!evaluators || evaluators.some((e) => e.has("additionalProperties")))
      continue;
    rules.push(allExcept(evaluators, converter.convert(unevaluated)));
  }
  return rules;
}

function requiring(node: SchemaNode, keyword: string, names: string[]): Code {
  names.forEach((name) => checkPropertyName(node, keyword, name));
  return object([...new Set(names)].map((name) => ({ name, code: UNKNOWN })));
}

/** A rule for the properties that none of `nodes` names or has a pattern for. */
function allExcept(nodes: SchemaNode[], code: Code): string {
  const known = nodes.flatMap((node) => [
    ...Object.keys(node.keywords.properties ?? {}).map(literal),
    ...Object.keys(node.keywords.patternProperties ?? {}).map((pattern) =>
      patternCode(node, "patternProperties", pattern),
    ),
  ]);
  return call("propertiesExcept", list("[", known, "]"), code.zod);
}
