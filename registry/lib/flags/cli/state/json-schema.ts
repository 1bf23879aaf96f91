// A JSON Schema for flags.state.json, with which editors complete keys and values.

import type { AnyFlag } from "../../engine/definition";
import { STATE_VERSION } from "../../engine/state";
import { choicesOf } from "../../engine/values";
import { requireFromApp } from "../project/paths";

type Zod4 = typeof import("zod/v4");
type Visit = (type: string) => void;

const TIME = { type: "string", format: "date-time" };

const RULE = {
  type: "object",
  additionalProperties: false,
  minProperties: 1,
  properties: {
    enabled: { type: "boolean", description: "false kills the flag" },
    value: {},
    rollout: { type: "number", minimum: 0, maximum: 100 },
    users: { type: "array", items: { type: ["string", "integer"] } },
    from: TIME,
    until: TIME,
  },
};

export function stateSchemaOf(flags: AnyFlag[]): object {
  const rules = flags
    .toSorted((a, b) => (a.key < b.key ? -1 : 1))
    .map((flag) => [
      flag.key,
      {
        allOf: [{ $ref: "#/definitions/rule" }],
        properties: { value: valueSchemaOf(flag) },
      },
    ]);
  return {
    $schema: "http://json-schema.org/draft-07/schema#",
    description: "Written by `flags sync`.",
    type: "object",
    required: ["version", "environments"],
    properties: {
      version: { const: STATE_VERSION },
      environments: {
        type: "object",
        additionalProperties: { $ref: "#/definitions/rules" },
      },
    },
    definitions: {
      rule: RULE,
      rules: {
        type: "object",
        additionalProperties: false,
        properties: Object.fromEntries(rules),
      },
    },
  };
}

/** A part of the schema's output that JSON cannot hold, or cannot be known to. */
export function nonJsonTypeIn(flag: AnyFlag): string | undefined {
  if (choicesOf(flag)) return undefined;
  let found: string | undefined;
  convert(flag, "output", (type) => {
    if (/^(date|bigint|map|set|symbol|function|file|transform)$/.test(type))
      found = type;
  });
  return found;
}

export function valueSchemaOf(flag: AnyFlag): object {
  const choices = choicesOf(flag);
  if (choices) return { enum: choices };
  const schema = convert(flag, "input");
  // A recursive schema's references would point into the wrong document.
  return JSON.stringify(schema).includes('"$ref"') ? {} : schema;
}

/** Zod 3 has no converter, so there any value passes here. `flags check` still parses it. */
function convert(
  { schema }: AnyFlag,
  io: "input" | "output",
  visit?: Visit,
): object {
  if (!("_zod" in schema)) return {};
  const { z } = requireFromApp("zod/v4") as Zod4;
  try {
    const json = z.toJSONSchema(schema as never, {
      io,
      target: "draft-7",
      unrepresentable: "any",
      override: ({ zodSchema }) => visit?.(zodSchema._zod.def.type),
    });
    return { ...json, $schema: undefined };
  } catch {
    return {};
  }
}
