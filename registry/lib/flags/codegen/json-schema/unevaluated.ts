// What `unevaluatedItems` and `unevaluatedProperties` are left with.

import type { Converter } from "./converter";
import { ALWAYS, type SchemaNode, SOMETIMES } from "./node";
import { regexOf } from "./scalars";
import {
  type Branch,
  intersection,
  object,
  type Rule,
  type Shape,
  UNKNOWN,
  where,
} from "./shape";

/** The schemas that take a share of the items, or nothing if one takes them all. */
export function itemEvaluators(node: SchemaNode): SchemaNode[] | undefined {
  const always = node.reach(ALWAYS);
  if (always.some((other) => other !== node && other.has("unevaluatedItems")))
    return undefined;

  const dependsOnValue = node
    .reach([...ALWAYS, ...SOMETIMES])
    .some(
      (other) =>
        other.has("contains") ||
        (!always.includes(other) &&
          other.has("items", "prefixItems", "unevaluatedItems")),
    );
  if (!dependsOnValue) return always;
  node.refuse(
    "unevaluatedItems",
    "depends on which branch a value matches. Close each branch by itself instead.",
  );
}

/** The keys that a schema names, or has a pattern for. */
export function keysOf(node: SchemaNode): (string | RegExp)[] {
  const { properties = {}, patternProperties = {} } = node.keywords;
  return [
    ...Object.keys(properties),
    ...Object.keys(patternProperties).map((pattern) =>
      regexOf(node, "patternProperties", pattern),
    ),
  ];
}

export function unevaluatedProperties(
  root: SchemaNode,
  converter: Converter,
): Rule[] {
  const [unevaluated] = root.under("unevaluatedProperties");
  if (!unevaluated) return [];

  const takesAll = (node: SchemaNode): boolean =>
    node.has("additionalProperties") ||
    (node !== root && node.has("unevaluatedProperties"));
  if (root.reach(ALWAYS).some(takesAll)) return [];
  const known = root.reach(ALWAYS).flatMap(keysOf);

  /** Each branch that takes more keys, with all that a value must fit to be in it. */
  function branchesIn(path: SchemaNode[], tests: Test[]): Branch[] {
    const parts = path.at(-1)?.reach(ALWAYS) ?? [];
    const keys = parts.some(takesAll)
      ? [/^/]
      : parts.flatMap(keysOf).filter((key) => !known.includes(key));
    const inner = parts
      .flatMap((part) => choicesOf(part, converter))
      // The converter refuses such a loop when it comes to the `$ref`.
      .filter(([branch]) => !path.includes(branch))
      .flatMap(([branch, test]) =>
        branchesIn([...path, branch], [...tests, test]),
      );
    return keys.length > 0 && tests.length > 0
      ? [[intersection(tests.map((test) => test())), ...keys], ...inner]
      : inner;
  }

  const shape = converter.convert(unevaluated);
  return [["propertiesExcept", known, shape, ...branchesIn([root], [])]];
}

/** It is converted only if its branch takes a key. */
type Test = () => Shape;
type Choice = [branch: SchemaNode, test: Test];

/** The schemas that `node` applies to some objects, and the test of each. */
function choicesOf(node: SchemaNode, converter: Converter): Choice[] {
  const fits = (test: SchemaNode) => () => converter.declare(test, ["object"]);
  const options = [...node.under("anyOf"), ...node.under("oneOf")];
  const choices = options.map((one): Choice => [one, fits(one)]);
  for (const condition of node.under("if")) {
    const test = fits(condition);
    choices.push([condition, test]);
    for (const branch of node.under("then")) choices.push([branch, test]);
    for (const branch of node.under("else"))
      choices.push([branch, () => where(UNKNOWN, [["not", test()]])]);
  }
  for (const keyword of ["dependencies", "dependentSchemas"] as const) {
    for (const branch of node.under(keyword)) {
      const name = branch.path.at(-1) ?? "";
      const needed = { name, shape: UNKNOWN, isRequired: true };
      choices.push([branch, () => object([needed], UNKNOWN)]);
    }
  }
  return choices;
}
