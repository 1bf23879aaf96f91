import type { Keyword } from "./keywords";
import { ALWAYS, type SchemaNode, SOMETIMES } from "./node";

const EVALUATING = {
  unevaluatedItems: ["items", "prefixItems", "contains"],
  unevaluatedProperties: [
    "properties",
    "patternProperties",
    "additionalProperties",
  ],
} satisfies Record<string, Keyword[]>;

/**
 * The schemas that decide what is left for `keyword`, or nothing if one of
 * them leaves nothing. Refuses where that would differ from value to value.
 */
export function evaluatorsOf(
  node: SchemaNode,
  keyword: keyof typeof EVALUATING,
): SchemaNode[] | undefined {
  const always = node.reach(ALWAYS);
  if (always.some((other) => other !== node && other.has(keyword)))
    return undefined;

  const dependsOnValue = node
    .reach([...ALWAYS, ...SOMETIMES])
    .some((other) =>
      always.includes(other)
        ? keyword === "unevaluatedItems" && other.has("contains")
        : other.has(keyword, ...EVALUATING[keyword]),
    );
  if (!dependsOnValue) return always;
  node.refuse(
    keyword,
    "depends on which branch a value matches. Close each branch by itself instead.",
  );
}
