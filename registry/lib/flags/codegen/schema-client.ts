import type { z } from "zod";

type Schemas = Record<string, z.ZodType>;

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

export interface SchemaClient<All extends Schemas> {
  get<Key extends keyof All>(key: Key): All[Key];
  /** Gives the value with its defaults filled in, or throws a ZodError. */
  parse<Key extends keyof All>(key: Key, value: unknown): z.output<All[Key]>;
  safeParse<Key extends keyof All>(
    key: Key,
    value: unknown,
  ): ReturnType<All[Key]["safeParse"]>;
}

/** Looks schemas up by "namespace:Id", or by "Id" in the default namespace. */
export function createSchemaClient<
  All extends Schemas,
  Namespace extends NamespaceOf<keyof All> = never,
>(options: {
  schemas: All;
  defaultNamespace?: Namespace;
}): SchemaClient<Reachable<All, Namespace>>;
export function createSchemaClient({
  schemas,
  defaultNamespace,
}: {
  schemas: Schemas;
  defaultNamespace?: string;
}): SchemaClient<Schemas> {
  function get(key: string): z.ZodType {
    const schema =
      schemas[key.includes(":") ? key : `${defaultNamespace}:${key}`];
    if (schema) return schema;
    throw new Error(
      `There is no schema "${key}". Use one of: ${Object.keys(schemas).join(", ")}.`,
    );
  }
  return {
    get,
    parse: (key, value) => get(key).parse(value),
    safeParse: (key, value) => get(key).safeParse(value),
  };
}
