import { z } from "zod/v4";
import { isZod4, jsonSchemaOf } from "../control/json-schema";
import { isPromise } from "../engine/context";
import { messageOf } from "../engine/errors";
import { type Schema, validate } from "../engine/schema";
import type { Converters } from "../engine/shape";
import { isRecord } from "../engine/values";

export type JsonSchema = Record<string, unknown>;

interface Described {
  schema: JsonSchema;
  /** The same text for any two schemas that differ only in order, notes or defaults. */
  signature: string;
  isOptional: boolean;
}

const FIX =
  "Use only what JSON Schema can describe, or give a public flag client.serialize and client.schema";
const NOTE =
  /^(\$defs|default|readOnly|title|description|examples|deprecated)$/;

/** What a schema returns, as JSON Schema. If there is none, the error names the fix. */
export function describeSchema(source: Schema): Described {
  if (!isZod4(source)) return describeStandard(source);
  try {
    return describeZod(source);
  } catch (error) {
    throw new Error(`${messageOf(error)}. ${FIX}`);
  }
}

function describeStandard(source: Schema): Described {
  const { vendor, jsonSchema }: { vendor: string; jsonSchema?: Converters } =
    source["~standard"];
  const result = jsonSchemaOf(source, { io: "output" });
  if ("problem" in result) {
    throw new Error(jsonSchema ? `${result.problem}. ${FIX}` : result.problem);
  }
  const libraryOptions =
    vendor === "arktype"
      ? { fallback: arkFallback }
      : { overrideSchema: keepValibotLoose };
  const options = { target: "draft-2020-12", libraryOptions };
  const schema = { ...jsonSchema?.output(options) };
  delete schema.$schema;
  if (vendor === "arktype") spellOutArk(schema);

  const gives = (input: unknown): boolean => {
    const parsed = validate(source, input);
    return !isPromise(parsed) && parsed.ok && parsed.value === input;
  };
  // Such as a morph, whose result its validator knows nothing of.
  if (Object.keys(schema).length === 0 && !gives(Symbol())) {
    throw new Error(`its schema does not say what it returns. ${FIX}`);
  }
  return {
    schema,
    signature: signatureOf(schema),
    isOptional: gives(undefined),
  };
}

/** Left to itself, ArkType silently allows anything where it cannot describe a part. */
function arkFallback(part: {
  code: string;
  base: JsonSchema;
  unit?: unknown;
}): JsonSchema {
  if (part.code === "unit" && part.unit === undefined) return { not: {} };
  // As with Zod's `refine`, the type holds without these.
  if (part.code === "predicate" || part.code.startsWith("pattern"))
    return part.base;
  throw new Error(
    `its schema has a ${part.code} that JSON Schema cannot describe. ${FIX}`,
  );
}

/** ArkType leaves unsaid that `object` keeps its keys, and that "\p{L}" needs a flag. */
function spellOutArk(json: JsonSchema): void {
  const { type, pattern, properties, $defs, patternProperties } = json;
  const members = Object.values(properties ?? {});
  if (type === "object" && (members.length === 0 || patternProperties))
    json.additionalProperties ??= {};
  if (typeof pattern === "string" && /\\[pPu]\{/.test(pattern))
    json["x-regex"] = [{ source: pattern, flags: "u" }];

  const { anyOf, prefixItems, items, additionalProperties } = json;
  const named = [members, Object.values($defs ?? {})];
  const inner = [...named, anyOf, prefixItems, items, additionalProperties];
  for (const part of inner.flat()) if (isRecord(part)) spellOutArk(part);
}

/** Valibot describes an object that keeps unknown keys like one that drops them. */
function keepValibotLoose(part: {
  valibotSchema: { type: string };
  jsonSchema: JsonSchema;
}): JsonSchema | undefined {
  if (part.valibotSchema.type !== "loose_object") return undefined;
  return { ...part.jsonSchema, additionalProperties: {} };
}

function describeZod(source: z.core.$ZodType): Described {
  const schema = toJsonSchema(source, (part, json) => {
    const { description } = z.globalRegistry.get(part) ?? {};
    if (description) json.description = description;
    if (part._zod.def.type === "prefault")
      json.default = z.parse(part, undefined);
  });
  // Zod lays out a schema with notes differently, so these are never added.
  const bare = toJsonSchema(source, (_part, json) => {
    delete json.default;
    delete json.readOnly;
  });
  const isOptional = source._zod.optout === "optional";
  return { schema, signature: signatureOf(bare), isOptional };
}

function signatureOf(root: JsonSchema): string {
  function print(value: unknown, name: string, open: unknown[]): string {
    if (Array.isArray(value)) {
      const items = value.map((item) => print(item, "", open));
      return `[${(name === "prefixItems" ? items : items.sort()).join()}]`;
    }
    if (!isRecord(value)) return JSON.stringify(value);

    const isSchema = name !== "properties";
    const members = Object.entries(value).flatMap(([key, member]) => {
      if (isSchema && NOTE.test(key)) return [];
      if (isSchema && key === "$ref") return follow(String(member), open);
      return `${JSON.stringify(key)}:${print(member, isSchema ? key : "", open)}`;
    });
    const isBareRef = isSchema && "$ref" in value && members.length === 1;
    return isBareRef ? members.join() : `{${members.sort().join()}}`;
  }

  // Definitions are numbered in the order written, so they are spelled out.
  function follow(ref: string, open: unknown[]): string {
    const definitions = isRecord(root.$defs) ? root.$defs : {};
    const target =
      ref === "#" ? root : definitions[ref.replace("#/$defs/", "")];
    const depth = open.indexOf(target);
    return depth < 0 ? print(target, "", [target, ...open]) : `^${depth}`;
  }

  return follow("#", []);
}

function toJsonSchema(
  schema: z.core.$ZodType,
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
