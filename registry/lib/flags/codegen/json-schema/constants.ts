import { isRecord } from "../../engine/values";
import { call, list, literal } from "../source";
import { type Code, NEVER, NULL, object, union } from "./code";
import type { JsonType } from "./keywords";
import type { SchemaNode } from "./node";
import { checkPropertyName } from "./objects";

/** `enum` and `const`, without the values that `types` rules out. */
export function constantCodes(node: SchemaNode, types: JsonType[]): Code[] {
  const { keywords } = node;
  const lists = [
    keywords.enum,
    node.has("const") ? [keywords.const] : undefined,
  ];
  return lists
    .filter((values) => values !== undefined)
    .map((values) => values.filter((value) => types.includes(typeOf(value))))
    .map((values) => oneOfValues(values, node));
}

function oneOfValues(values: unknown[], node: SchemaNode): Code {
  const strings = values.filter((value) => typeof value === "string");
  if (strings.length < 2)
    return union(values.map((value) => exactly(value, node)));

  const options = [...new Set(strings)].map(literal);
  const others = values.filter((value) => typeof value !== "string");
  return union([
    {
      zod: call("z.enum", list("[", options, "]")),
      type: options.join(" | "),
      isCompound: true,
    },
    ...others.map((value) => exactly(value, node)),
  ]);
}

function exactly(value: unknown, node: SchemaNode): Code {
  if (value === null) return NULL;
  if (Array.isArray(value)) {
    const items = value.map((item) => exactly(item, node));
    return {
      zod: call(
        "z.tuple",
        list(
          "[",
          items.map(({ zod }) => zod),
          "]",
        ),
      ),
      type: list(
        "[",
        items.map(({ type }) => type),
        "]",
      ),
    };
  }
  if (isRecord(value)) {
    const properties = Object.entries(value).map(([name, member]) => {
      checkPropertyName(node, node.has("enum") ? "enum" : "const", name);
      return { name, code: exactly(member, node) };
    });
    return object(properties, NEVER);
  }
  return { zod: call("z.literal", literal(value)), type: literal(value) };
}

function typeOf(value: unknown): JsonType {
  if (value === null) return "null";
  if (Array.isArray(value)) return "array";
  return Number.isInteger(value) ? "integer" : (typeof value as JsonType);
}
