import { isRecord } from "../../engine/values";
import type { JsonType } from "./keywords";
import type { SchemaNode } from "./node";
import { checkPropertyName } from "./objects";
import { NEVER, NULL, object, type Shape, union } from "./shape";

/** `enum` and `const`, without the values that `types` rules out. */
export function constantShapes(node: SchemaNode, types: JsonType[]): Shape[] {
  const { keywords } = node;
  const lists = [
    keywords.enum,
    node.has("const") ? [keywords.const] : undefined,
  ];
  return lists
    .filter((values) => values !== undefined)
    .map((values) => values.filter((value) => types.includes(typeOf(value))))
    .map((values) => oneOfValues([...new Set(values)], node));
}

/** Editors' schemas spell an enum as a `oneOf`, to describe each value. */
export function asEnum(options: Shape[]): Shape | undefined {
  const all = options.flatMap((option): unknown =>
    option.kind === "enum" ? option.values : "value" in option && option.value,
  );
  const values = [...new Set(all)].filter((value) => typeof value === "string");
  const isEnum = values.length > 1 && values.length === all.length;
  return isEnum ? { kind: "enum", values } : undefined;
}

function oneOfValues(values: unknown[], node: SchemaNode): Shape {
  const strings = values.filter((value) => typeof value === "string");
  if (strings.length < 2)
    return union(values.map((value) => exactly(value, node)));

  const others = values.filter((value) => typeof value !== "string");
  return union([
    { kind: "enum", values: strings },
    ...others.map((value) => exactly(value, node)),
  ]);
}

function exactly(value: unknown, node: SchemaNode): Shape {
  if (value === null) return NULL;
  if (Array.isArray(value)) {
    const prefix = value.map((item) => exactly(item, node));
    return { kind: "array", prefix, rest: NEVER, min: prefix.length };
  }
  if (isRecord(value)) {
    const properties = Object.entries(value).map(([name, member]) => {
      checkPropertyName(node, node.has("enum") ? "enum" : "const", name);
      return { name, shape: exactly(member, node), isRequired: true };
    });
    return object(properties, NEVER);
  }
  return { kind: "literal", value: value as string | number | boolean };
}

function typeOf(value: unknown): JsonType {
  if (value === null) return "null";
  if (Array.isArray(value)) return "array";
  return Number.isInteger(value) ? "integer" : (typeof value as JsonType);
}
