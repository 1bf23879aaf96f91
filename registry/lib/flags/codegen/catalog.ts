import type { AnyFlag } from "../engine/definition";
import { messageOf } from "../engine/errors";
import type { Schema } from "../engine/schema";
import { parse } from "../engine/values";
import { describeSchema, type JsonSchema } from "./describe";
import { Converter } from "./json-schema/converter";
import { SchemaNode } from "./json-schema/node";
import { inlined, type Shape } from "./json-schema/shape";

/** "all" holds the API token. "public" is anyone else. */
export type Audience = "all" | "public";

/** A flag as one audience receives it. Plain data. */
export interface CatalogEntry {
  key: string;
  description?: string | undefined;
  schema: JsonSchema;
  /** What the hashes cover of the schema. */
  signature: string;
  defaultValue?: unknown;
  /** The value may be `undefined`, which JSON leaves out. */
  isOptional: boolean;
  /** Why its type is `unknown`, or its default is unfit. */
  problem?: string;
  /** For generated files: a sentence on why its type is `unknown`, and the fix. */
  whyUntyped?: string;
}

export type Catalog = readonly CatalogEntry[];

/** Describes the flags that an audience may see, in the order of their keys. */
export function catalogOf(
  definitions: readonly AnyFlag[],
  clientFlagKeys: readonly string[],
  audience: Audience,
): Catalog {
  const listed = new Set(clientFlagKeys);
  return definitions
    .filter(
      ({ key, client }) =>
        audience === "all" || (client?.public && listed.has(key)),
    )
    .sort((a, b) => (a.key < b.key ? -1 : 1))
    .map((flag) => entryOf(flag, audience));
}

export function shapeOfFlag({
  key,
  schema,
}: Pick<CatalogEntry, "key" | "schema">): Shape {
  const root = SchemaNode.read({
    file: "",
    name: `${key} value`,
    json: schema,
    dialect: "flag",
  });
  return inlined(new Converter().document(root));
}

function entryOf(flag: AnyFlag, audience: Audience): CatalogEntry {
  const entry: CatalogEntry = {
    key: flag.key,
    description: flag.description,
    schema: {},
    signature: "{}",
    isOptional: true,
  };
  const client =
    audience === "public" && flag.client?.serialize ? flag.client : undefined;
  const sent = client ? client.schema : flag.schema;

  // Each half fails alone: a bad default changes no type, and so no hash.
  try {
    const value = check(flag, flag.defaultValue, "its schema");
    entry.defaultValue = asJson(client ? client.serialize?.(value) : value);
    if (client && sent)
      check({ ...flag, schema: sent }, entry.defaultValue, "client.schema");
  } catch (error) {
    entry.problem = messageOf(error);
  }
  try {
    Object.assign(entry, typeOf(flag.key, sent));
  } catch (error) {
    entry.problem = messageOf(error).replace(/\.$/, "");
    entry.whyUntyped = `"${flag.key}" is not typed: ${entry.problem}.`;
  }
  return entry;
}

function typeOf(
  key: string,
  sent: Schema | undefined,
): Pick<CatalogEntry, "schema" | "signature" | "isOptional"> {
  if (!sent) {
    throw new Error(
      "it has client.serialize, but no client.schema. Add one for what it returns",
    );
  }
  const described = describeSchema(sent);
  // A refusal must show here, where it costs this flag alone.
  shapeOfFlag({ key, schema: described.schema });
  return described;
}

function check(flag: AnyFlag, value: unknown, name: string): unknown {
  const parsed = parse(flag, value);
  if (parsed.ok) return parsed.value;
  throw new Error(`its default fails ${name}`);
}

function asJson(value: unknown): unknown {
  return (JSON.parse(JSON.stringify({ value })) as { value?: unknown }).value;
}
