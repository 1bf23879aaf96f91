import { literal } from "../source";
import type { Keyword } from "./keywords";
import { ALWAYS, INSIDE, type SchemaNode } from "./node";

/** Keywords whose schemas can fill in a default. */
const FILLING: Keyword[] = [...ALWAYS, ...INSIDE, "anyOf", "oneOf"];

/** The schema that states `node`'s default: itself, or one that it includes. */
export function defaultOf(node: SchemaNode): SchemaNode | undefined {
  const holder = node.reach(ALWAYS).find((other) => other.has("default"));
  // A tree's default, given to each missing branch, would grow without end.
  const isAncestor = holder !== node && holder?.reach(FILLING).includes(node);
  return isAncestor ? undefined : holder;
}

/**
 * Zod throws when the sides of an intersection fill in different values. This
 * goes by a property's name alone, so it errs towards refusing.
 */
export function refuseRivalDefaults(node: SchemaNode): void {
  const sides = [
    INSIDE.flatMap((keyword) => node.under(keyword)),
    node.under("anyOf"),
    node.under("oneOf"),
    ...ALWAYS.flatMap((keyword) => node.under(keyword)).map((side) => [side]),
  ].filter((side) => side.length > 0);
  if (sides.length < 2) return;

  const earlier: Filled[] = [];
  for (const side of sides) {
    const filled = side.flatMap(filledWithin);
    for (const { name, value, holder } of filled) {
      if (
        earlier.some((other) => other.name === name && other.value !== value)
      ) {
        holder.refuse(
          "default",
          `is not the only default for "${name}". Keep one.`,
        );
      }
    }
    earlier.push(...filled);
  }
}

interface Filled {
  name?: string;
  value: string;
  holder: SchemaNode;
}

function filledWithin(node: SchemaNode): Filled[] {
  return node.reach(FILLING).flatMap((inner) => {
    const holder = inner.path.at(-2) === "properties" && defaultOf(inner);
    if (!holder) return [];
    return {
      name: inner.path.at(-1),
      value: literal(holder.keywords.default),
      holder,
    };
  });
}
