// What kind of value a schema takes. Standard Schema has no word for that, so this
// reads what Zod 4, Zod 3 and Valibot show of themselves, and others' JSON Schema.

import type { Schema } from "./schema";

export interface Shape {
  /** Such as "string", "number", "boolean", "date" or "array". */
  type: string | undefined;
  /** Every value of an enum, or of a union of literals. */
  literals: unknown[] | undefined;
  /** A list's elements. */
  item: Shape | undefined;
}

/** The members in which those libraries, and JSON Schema, tell it. */
interface Node {
  _zod?: { def: Node; values?: Set<unknown> };
  _def?: Node;
  "~standard"?: { vendor: string; jsonSchema?: Converters };
  type?: string | Node;
  typeName?: string;
  innerType?: Node;
  wrapped?: Node;
  schema?: Node;
  in?: Node;
  element?: Node;
  item?: Node;
  items?: Node;
  values?: unknown[];
  enum?: unknown;
  options?: unknown[];
  anyOf?: Node[];
  value?: unknown;
  literal?: unknown;
  const?: unknown;
}

/** Standard JSON Schema, which Zod 4.2 and ArkType offer. */
export type Converters = Record<
  "input" | "output",
  (options: { target: string }) => Record<string, unknown>
>;

export function shapeOf(schema: Schema): Shape {
  const node: Node = schema;
  const { vendor, jsonSchema } = node["~standard"] ?? {};
  if (vendor === "zod" || vendor === "valibot") return read(node);
  try {
    return read(jsonSchema?.input({ target: "draft-07" }) ?? {});
  } catch {
    return read({});
  }
}

function read(node: Node): Shape {
  const def = node._zod?.def ?? node._def ?? node;
  // A default, an optional or a refinement wraps the schema that matters.
  const inner = def.innerType ?? def.wrapped ?? def.schema ?? def.in;
  if (inner) return read(inner);

  const type = def.typeName?.replace("Zod", "").toLowerCase() ?? def.type;
  const item = def.element ?? def.item ?? def.items ?? def.type;
  return {
    type: typeof type === "string" ? type : undefined,
    literals: node._zod?.values ? [...node._zod.values] : literalsOf(def),
    item: typeof item === "object" ? read(item) : undefined,
  };
}

function literalsOf(def: Node): unknown[] | undefined {
  const only = def.literal ?? def.const ?? def.value;
  if (only !== undefined) return [only];
  const parts = def.options ?? def.anyOf ?? def.enum ?? def.values;
  if (!Array.isArray(parts)) return undefined;
  const lists = parts.map((part: unknown) =>
    typeof part === "object" && part ? read(part).literals : [part],
  );
  return lists.includes(undefined) ? undefined : lists.flat();
}
