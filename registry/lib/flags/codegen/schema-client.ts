import type { z } from "zod";
import { isPromise } from "../engine/context";
import { type OutputOf, type Schema, validate } from "../engine/schema";

type Schemas = Record<string, Schema>;

type NamespaceOf<Key> = Key extends `${infer Namespace}:${string}`
  ? Namespace
  : never;

type IdIn<
  Key,
  Namespace extends string,
> = Key extends `${Namespace}:${infer Id}` ? Id : never;

/** Each schema under its full key, and those of one namespace under their ids too. */
type Reachable<All extends Schemas, Namespace extends string> = All & {
  [Key in keyof All as IdIn<Key, Namespace>]: All[Key];
};

type Result<Output> =
  | { success: true; data: Output; error?: never }
  | { success: false; data?: never; error: Error };

type ResultOf<One extends Schema> = One extends z.ZodType
  ? ReturnType<One["safeParse"]>
  : Result<OutputOf<One>>;

export interface SchemaClient<All extends Schemas> {
  get<Key extends keyof All>(key: Key): All[Key];
  /** Gives the value with its defaults filled in, or throws: for Zod, a ZodError. */
  parse<Key extends keyof All>(key: Key, value: unknown): OutputOf<All[Key]>;
  safeParse<Key extends keyof All>(
    key: Key,
    value: unknown,
  ): ResultOf<All[Key]>;
}

/** Looks schemas up by "namespace:Id", or by "Id" in the default namespace. */
export function createSchemaClient<
  All extends Schemas,
  Namespace extends NamespaceOf<keyof All> = never,
>(options: {
  schemas: All;
  defaultNamespace?: Namespace | undefined;
}): SchemaClient<Reachable<All, Namespace>>;
export function createSchemaClient({
  schemas,
  defaultNamespace,
}: {
  schemas: Schemas;
  defaultNamespace?: string | undefined;
}): SchemaClient<Schemas> {
  function get(key: string): Schema {
    const schema =
      schemas[key.includes(":") ? key : `${defaultNamespace}:${key}`];
    if (schema) return schema;
    throw new Error(
      `There is no schema "${key}". Use one of: ${Object.keys(schemas).join(", ")}.`,
    );
  }

  function safeParse(key: string, value: unknown): Result<unknown> {
    const schema = get(key);
    if (isZod(schema)) return schema.safeParse(value);
    const parsed = validate(schema, value);
    if (isPromise(parsed))
      throw new Error(`"${key}" is async. Use get("${key}") instead.`);
    return parsed.ok
      ? { success: true, data: parsed.value }
      : {
          success: false,
          error: new Error(`The value for "${key}" ${parsed.problem}.`),
        };
  }

  return {
    get,
    safeParse,
    parse(key, value) {
      const result = safeParse(key, value);
      if (result.success) return result.data;
      throw result.error;
    },
  };
}

function isZod(schema: Schema): schema is z.ZodType {
  return "safeParse" in schema;
}
