import type { z } from "zod/v4";
import type { AnyFlag } from "../engine/definition";
import { messageOf } from "../engine/errors";
import { describe, type JsonSchema, signatureOf } from "./describe";
import type { Code } from "./json-schema/code";
import { Converter } from "./json-schema/converter";
import { SchemaNode } from "./json-schema/node";
import { Names } from "./names";

/** "all" holds the API token. "public" is anyone else. */
export type Audience = "all" | "public";

/** A flag as one audience receives it. Plain data. */
export interface CatalogEntry {
  key: string;
  description?: string;
  schema: JsonSchema;
  /** What the hashes cover of the schema. */
  signature: string;
  defaultValue?: unknown;
  /** The value may be `undefined`, which JSON leaves out. */
  isOptional: boolean;
  /** Why its type is `unknown`, or its default is unfit. */
  problem?: string;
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

/** A flag's schema as source. */
export function convertFlag(
  { key, schema }: Pick<CatalogEntry, "key" | "schema">,
  converter: Converter,
): Code {
  const root = SchemaNode.read({
    file: "",
    name: `${key} value`,
    json: schema,
    dialect: "zod",
  });
  const refersToItself = JSON.stringify(schema).includes('"$ref":"#"');
  return refersToItself ? converter.declare(root) : converter.convert(root);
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
    const value = check(flag.schema, flag.defaultValue, "its schema");
    entry.defaultValue = asJson(client ? client.serialize?.(value) : value);
    if (client && sent) check(sent, entry.defaultValue, "client.schema");
  } catch (error) {
    entry.problem = messageOf(error);
  }
  try {
    Object.assign(entry, typeOf(flag.key, sent));
  } catch (error) {
    entry.problem = messageOf(error);
  }
  return entry;
}

function typeOf(
  key: string,
  sent: z.ZodType | undefined,
): Pick<CatalogEntry, "schema" | "signature" | "isOptional"> {
  if (!sent) throw new Error("it has client.serialize, but no client.schema");
  if (!("_zod" in sent)) throw new Error("its schema is not a Zod 4 schema");

  const schema = describe(sent);
  // A refusal must show here, where it costs this flag alone.
  convertFlag({ key, schema }, new Converter(new Names()));
  const isOptional = sent._zod.optout === "optional";
  return { schema, signature: signatureOf(sent), isOptional };
}

function check(schema: z.ZodType, value: unknown, name: string): unknown {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  throw new Error(`its default fails ${name}`);
}

function asJson(value: unknown): unknown {
  return JSON.parse(JSON.stringify({ value })).value;
}
