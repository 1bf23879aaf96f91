// Asks any validator's schema for its JSON Schema.

import { type $ZodType, toJSONSchema } from "zod/v4/core";
import { messageOf } from "../engine/errors";
import type { Schema } from "../engine/schema";
import type { Converters } from "../engine/shape";

export interface JsonSchemaOptions {
  io: "input" | "output";
  /** Unless set: 2020-12. */
  target?: "draft-07" | "draft-2020-12";
}

const FIXES: Record<string, string> = {
  zod: 'Import z from "zod/v4", or upgrade to Zod 4',
  valibot: "Wrap it in toStandardJsonSchema() from @valibot/to-json-schema",
};

/** The problem names the fix, and reads well after a flag's key. */
export function jsonSchemaOf(
  schema: Schema,
  { io, target = "draft-2020-12" }: JsonSchemaOptions,
): { json: Record<string, unknown> } | { problem: string } {
  const { vendor, jsonSchema }: { vendor: string; jsonSchema?: Converters } =
    schema["~standard"];
  try {
    // zod/mini, and Zod before 4.2, have no converter of their own.
    if (isZod4(schema)) {
      const draft = target === "draft-07" ? "draft-7" : target;
      return { json: { ...toJSONSchema(schema, { io, target: draft }) } };
    }
    if (jsonSchema) return { json: jsonSchema[io]({ target }) };
  } catch (error) {
    return { problem: `its schema has no JSON Schema (${messageOf(error)})` };
  }
  const fix = FIXES[vendor] ?? "Use one that offers Standard JSON Schema";
  return { problem: `its ${vendor} schema gives no JSON Schema. ${fix}` };
}

export function isZod4(schema: Schema): schema is Schema & $ZodType {
  return "_zod" in schema;
}
