import type { Keyword } from "./keywords";
import { ALWAYS, INSIDE, type SchemaNode } from "./node";
import type { Property } from "./shape";
import { Endless, Trial } from "./trial";

/** Keywords whose schemas can fill in a default. */
const FILLING: Keyword[] = [...ALWAYS, ...INSIDE, "anyOf", "oneOf"];

/** The schema that states `node`'s default: itself, or one that it includes. */
export function defaultOf(node: SchemaNode): SchemaNode | undefined {
  const holder = node.reach(ALWAYS).find((other) => other.has("default"));
  // A tree's default, given to each missing branch, would grow without end.
  const isAncestor = holder !== node && holder?.reach(FILLING).includes(node);
  return isAncestor ? undefined : holder;
}

/** JSON Schema lets a default be invalid. Filled in, it would fail a valid value. */
export function dropBadDefaults(defaults: Map<Property, SchemaNode>): void {
  for (const [property, holder] of defaults) {
    const fault = faultOf(property);
    if (!fault) continue;
    property.fill = undefined;
    holder.warn("default", `${fault}, and is ignored.`);
  }
}

function faultOf(property: Property): string | undefined {
  try {
    const isValid = new Trial(property).accepts(
      property.shape,
      property.fill?.value,
    );
    return isValid ? undefined : "fails its own schema";
  } catch (error) {
    if (!(error instanceof Endless)) throw error;
    return "would be filled in inside itself without end";
  }
}
