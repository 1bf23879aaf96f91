import type { Converter } from "./converter";
import type { SchemaNode } from "./node";
import { NEVER, type Rule, type Shape, UNKNOWN, where } from "./shape";
import { itemEvaluators } from "./unevaluated";

export function arrayShape(node: SchemaNode, converter: Converter): Shape {
  const { minItems: min, maxItems: max } = node.keywords;
  const layout = layoutOf(node);
  const items = [
    ...layout.prefix.map((item) => converter.convert(item)),
    layout.rest ? converter.convert(layout.rest) : UNKNOWN,
  ];
  // The array ends before the first item that nothing can be.
  const end = items.indexOf(NEVER);
  const longest = Math.min(max ?? Infinity, end < 0 ? Infinity : end);
  if (longest < (min ?? 0)) return NEVER;

  const prefix = items.slice(0, Math.min(longest, layout.prefix.length));
  const isClosed = longest === prefix.length;
  const rest = isClosed ? NEVER : (items.at(-1) ?? UNKNOWN);
  return where(
    { kind: "array", prefix, rest, min, max: isClosed ? undefined : max },
    rulesOf(node, converter),
  );
}

/** Draft 2020-12 spells a tuple differently. */
function layoutOf(node: SchemaNode): {
  prefix: SchemaNode[];
  rest: SchemaNode | undefined;
} {
  return Array.isArray(node.keywords.items)
    ? { prefix: node.under("items"), rest: node.under("additionalItems")[0] }
    : { prefix: node.under("prefixItems"), rest: node.under("items")[0] };
}

function rulesOf(node: SchemaNode, converter: Converter): Rule[] {
  const {
    uniqueItems,
    minContains = 1,
    maxContains = Infinity,
  } = node.keywords;
  const rules: Rule[] = uniqueItems ? [["uniqueItems"]] : [];
  for (const wanted of node.under("contains")) {
    rules.push([
      "contains",
      converter.convert(wanted),
      minContains,
      maxContains,
    ]);
  }
  for (const unevaluated of node.under("unevaluatedItems")) {
    const layouts = itemEvaluators(node)?.map(layoutOf);
    if (!layouts || layouts.some(({ rest }) => rest)) continue;
    const start = Math.max(...layouts.map(({ prefix }) => prefix.length));
    rules.push(["itemsFrom", start, converter.convert(unevaluated)]);
  }
  return rules;
}
