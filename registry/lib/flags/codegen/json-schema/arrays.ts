import { call, list } from "../source";
import { type Code, chain, NEVER, operand, UNKNOWN, where } from "./code";
import type { Converter } from "./converter";
import type { SchemaNode } from "./node";
import { limited } from "./scalars";
import { evaluatorsOf } from "./unevaluated";

export function arrayCode(node: SchemaNode, converter: Converter): Code {
  const { minItems, maxItems } = node.keywords;
  const { prefix, rest } = layoutOf(node);
  const restCode = rest ? converter.convert(rest) : UNKNOWN;
  const rules = rulesOf(node, converter);

  if (prefix.length > 0) {
    const items = prefix.map((item) => converter.convert(item));
    return tupleCode(node, items, restCode, rules);
  }
  const array = {
    zod: call("z.array", restCode.zod),
    type: `${operand(restCode)}[]`,
  };
  return where(limited(array, { min: minItems, max: maxItems }), rules);
}

function tupleCode(
  node: SchemaNode,
  items: Code[],
  rest: Code,
  rules: string[],
): Code {
  const { minItems = 0, maxItems = Infinity } = node.keywords;
  const isOpen = rest !== NEVER;
  const zods = items.map((item, index) =>
    index < minItems ? item.zod : chain(item, "optional").zod,
  );
  const types = items.map((item, index) =>
    index < minItems ? item.type : `${operand(item)}?`,
  );

  const lengths: string[] = [];
  if (minItems > (isOpen ? 0 : items.length))
    lengths.push(`z.minLength(${minItems})`);
  if (maxItems < (isOpen ? Infinity : items.length))
    lengths.push(`z.maxLength(${maxItems})`);

  const tuple = {
    zod: call("z.tuple", list("[", zods, "]"), ...(isOpen ? [rest.zod] : [])),
    type: list("[", isOpen ? [...types, `...${operand(rest)}[]`] : types, "]"),
  };
  return where(tuple, [...lengths, ...rules]);
}

/** The two drafts spell a tuple differently. */
function layoutOf(node: SchemaNode): {
  prefix: SchemaNode[];
  rest?: SchemaNode;
} {
  return Array.isArray(node.keywords.items)
    ? { prefix: node.under("items"), rest: node.under("additionalItems")[0] }
    : { prefix: node.under("prefixItems"), rest: node.under("items")[0] };
}

function rulesOf(node: SchemaNode, converter: Converter): string[] {
  const {
    uniqueItems,
    minContains = 1,
    maxContains = Infinity,
  } = node.keywords;
  const rules = uniqueItems ? ["uniqueItems()"] : [];
  for (const wanted of node.under("contains")) {
    const { zod } = converter.convert(wanted);
    rules.push(call("contains", zod, `${minContains}`, `${maxContains}`));
  }
  for (const unevaluated of node.under("unevaluatedItems")) {
    const layouts = evaluatorsOf(node, "unevaluatedItems")?.map(layoutOf);
    if (!layouts || layouts.some(({ rest }) => rest)) continue;
    const start = Math.max(...layouts.map(({ prefix }) => prefix.length));
    rules.push(
      call("itemsFrom", `${start}`, converter.convert(unevaluated).zod),
    );
  }
  return rules;
}
