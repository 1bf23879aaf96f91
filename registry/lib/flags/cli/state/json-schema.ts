// A JSON Schema for flags.state.json, with which editors complete keys, values
// and conditions.

import { toJSONSchema } from "zod/v4/core";
import {
  type Attribute,
  attributesOf,
  type Declared,
} from "../../control/attributes";
import { isZod4, jsonSchemaOf } from "../../control/json-schema";
import { operatorsFor } from "../../control/problems";
import type { AnyFlag } from "../../engine/definition";
import { shapeOf } from "../../engine/shape";
import { STATE_VERSION } from "../../engine/state";
import { choicesOf } from "../../engine/values";

const TIME = { type: "string", format: "date-time" };
const PERCENT = { type: "number", minimum: 0, maximum: 100 };
const CONDITION = { $ref: "#/definitions/condition" };

const OFFER = {
  value: {},
  split: listing({ type: "integer", minimum: 0 }),
  rollout: PERCENT,
};

const RULE = only({
  enabled: { type: "boolean", description: "false kills the flag" },
  ...OFFER,
  users: { type: "array", items: { type: ["string", "integer"] } },
  targets: {
    type: "array",
    description: "The first whose condition holds decides",
    items: { ...only({ when: CONDITION, ...OFFER }), required: ["when"] },
  },
  ramp: {
    ...only({ to: PERCENT, start: TIME, end: TIME }),
    required: ["to", "start", "end"],
  },
  from: TIME,
  until: TIME,
});

export function stateSchemaOf(flags: AnyFlag[], declared?: Declared): object {
  const rules = [...flags]
    .sort((a, b) => (a.key < b.key ? -1 : 1))
    .map((flag): [string, object] => {
      const value = valueSchemaOf(flag);
      const targets = { items: { properties: { value } } };
      const allOf = [{ $ref: "#/definitions/rule" }];
      return [flag.key, { allOf, properties: { value, targets } }];
    });
  const attributes = attributesOf(declared).map((one): [string, object] => [
    one.path,
    testsOf(one),
  ]);
  return {
    $schema: "http://json-schema.org/draft-07/schema#",
    description: "Written by `flags sync`.",
    type: "object",
    required: ["version", "environments"],
    properties: {
      version: { const: STATE_VERSION },
      segments: listing(listing(CONDITION)),
      environments: listing({ $ref: "#/definitions/rules" }),
    },
    definitions: {
      rule: RULE,
      rules: { ...only(Object.fromEntries(rules)), minProperties: undefined },
      condition: only({
        any: { type: "array", minItems: 1, items: CONDITION },
        not: CONDITION,
        segment: { type: "string" },
        ...Object.fromEntries(attributes),
      }),
    },
  };
}

/** An object with one or more of these members, and no other. */
function only(properties: object): object {
  return {
    type: "object",
    additionalProperties: false,
    minProperties: 1,
    properties,
  };
}

function listing(additionalProperties: object): object {
  return { type: "object", additionalProperties };
}

/** What a condition may ask of this attribute. */
function testsOf(attribute: Attribute): object {
  const { type, choices } = attribute;
  const isPlain = type && type !== "id" && type !== "time";
  const one = choices
    ? { enum: choices }
    : { type: isPlain ? type : ["string", "number", "boolean"] };
  const list = { type: "array", items: one };
  const operandOf = (name: string): object => {
    if (/^(in|notIn)$/.test(name)) return list;
    if (/^[gl]te?$/.test(name)) return { type: "number" };
    if (/^(before|after)$/.test(name)) return TIME;
    if (/^(exists|ignoreCase)$/.test(name)) return { type: "boolean" };
    return { type: name === "version" ? "string" : ["string", "array"] };
  };
  const operators = only(
    Object.fromEntries(
      operatorsFor(attribute).map((name) => [name, operandOf(name)]),
    ),
  );
  return type === "time" ? operators : { anyOf: [one, list, operators] };
}

const NOT_JSON = /^(date|bigint|map|set|symbol|function|file|transform)$/;

/** A part of the schema's output that JSON cannot hold, or cannot be known to. */
export function nonJsonTypeIn(flag: AnyFlag): string | undefined {
  if (choicesOf(flag)) return undefined;
  const { schema } = flag;
  const types = isZod4(schema) ? [] : [shapeOf(schema).type ?? ""];
  convert(flag, "output", (type) => types.push(type));
  return types.filter((type) => NOT_JSON.test(type)).at(-1);
}

export function valueSchemaOf(flag: AnyFlag): object {
  const choices = choicesOf(flag);
  if (choices) return { enum: choices };
  const schema = { ...convert(flag, "input"), $schema: undefined };
  // A recursive schema's references would point into the wrong document.
  return JSON.stringify(schema).includes('"$ref"') ? {} : schema;
}

/** Where there is no JSON Schema, any value passes here. `flags check` still parses it. */
function convert(
  { schema }: AnyFlag,
  io: "input" | "output",
  visit?: (type: string) => unknown,
): object {
  if (!isZod4(schema)) {
    const converted = jsonSchemaOf(schema, { io, target: "draft-07" });
    return "json" in converted ? converted.json : {};
  }
  try {
    return toJSONSchema(schema, {
      io,
      target: "draft-7",
      unrepresentable: "any",
      override: ({ zodSchema }) => void visit?.(zodSchema._zod.def.type),
    });
  } catch {
    return {};
  }
}
