import { z } from "zod/v4";
import { isRecord } from "../engine/values";

export type JsonSchema = Record<string, unknown>;

/** What a Zod schema returns, as JSON Schema. Throws if JSON cannot hold it. */
export function describe(schema: z.ZodType): JsonSchema {
  return toJsonSchema(schema, (source, json) => {
    const { description } = z.globalRegistry.get(source) ?? {};
    if (description) json.description = description;
    if (source._zod.def.type === "prefault")
      json.default = z.parse(source, undefined);
  });
}

/** The same text for any two schemas that differ only in order, notes or defaults. */
export function signatureOf(schema: z.ZodType): string {
  // Zod lays out a schema with notes differently, so they are never added.
  const root = toJsonSchema(schema, (_source, json) => {
    delete json.default;
    delete json.readOnly;
  });

  function print(value: unknown, name: string, open: unknown[]): string {
    if (Array.isArray(value)) {
      const items = value.map((item) => print(item, "", open));
      return `[${name === "prefixItems" ? items : items.sort()}]`;
    }
    if (!isRecord(value)) return JSON.stringify(value);

    const isSchema = name !== "properties";
    const members = Object.entries(value).flatMap(([key, member]) => {
      if (isSchema && key === "$defs") return [];
      if (isSchema && key === "$ref") return follow(String(member), open);
      return `${JSON.stringify(key)}:${print(member, isSchema ? key : "", open)}`;
    });
    const isBareRef = isSchema && "$ref" in value && members.length === 1;
    return isBareRef ? members.join() : `{${members.sort()}}`;
  }

  // Zod numbers its definitions in the order written, so they are spelled out.
  function follow(ref: string, open: unknown[]): string {
    const target =
      ref === "#" ? root : Object(root.$defs)[ref.replace("#/$defs/", "")];
    const depth = open.indexOf(target);
    return depth < 0 ? print(target, "", [target, ...open]) : `^${depth}`;
  }

  return follow("#", []);
}

function toJsonSchema(
  schema: z.ZodType,
  annotate: (source: z.core.$ZodType, json: JsonSchema) => void,
): JsonSchema {
  const json = z.toJSONSchema(schema, {
    // Metadata is copied in as keywords, and could pass for constraints.
    metadata: z.registry(),
    override({ zodSchema, jsonSchema }) {
      const { def } = zodSchema._zod;
      // A plain object drops unknown keys; it does not reject them.
      if (def.type === "object" && !def.catchall)
        delete jsonSchema.additionalProperties;
      // A record can hold `undefined` under a listed key, which JSON leaves out.
      if (def.type === "record" && givesUndefined(def.valueType))
        delete jsonSchema.required;
      if (def.type === "string") keepRegexFlags(def, jsonSchema);
      annotate(zodSchema, jsonSchema);
    },
  });
  delete json.$schema;
  return { ...json };
}

function givesUndefined(schema: z.core.$ZodType): boolean {
  const { success, data } = z.safeParse(schema, undefined);
  return success && data === undefined;
}

/** JSON Schema has no flags, and /abc/i without its flag would reject "ABC". */
function keepRegexFlags(def: z.core.$ZodStringDef, json: JsonSchema): void {
  const patterns = [def, ...(def.checks ?? []).map((check) => check._zod.def)]
    .map((check) => ("pattern" in check ? check.pattern : undefined))
    .filter((pattern) => pattern instanceof RegExp);
  if (patterns.every(({ flags }) => flags === "")) return;

  json["x-regex"] = patterns.map(({ source, flags }) => ({ source, flags }));
  delete json.allOf;
  if (patterns.some(({ flags }) => /[^gu]/.test(flags))) delete json.pattern;
}
