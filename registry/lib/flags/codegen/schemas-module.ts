import { z } from "zod/v4";
import { generatedFile } from "./generated-file";
import { Converter } from "./json-schema/converter";
import { Refusal, SchemaNode } from "./json-schema/node";
import { rulesFor } from "./json-schema/rules";
import { Names } from "./names";
import { block, propertyKey } from "./source";

export interface SchemaFile {
  /** Such as "user:Profile". */
  key: string;
  /** Its path in the schemas folder, such as "user/Profile.schema.json". */
  file: string;
  json: unknown;
}

export interface SchemasModule {
  /** The text of schemas.gen.ts. */
  source: string;
  /** The schemas that it holds, ready to run. */
  schemas: Map<string, z.ZodType>;
  /** Why each other schema was left out. A reason starts with a keyword's path. */
  refusals: Map<string, string>;
}

/** Types that the generated file uses, and that a key could spell. */
const RESERVED = ["SchemaKey", "SchemaType", "PropertyKey", "RegExp"];

/** Converts JSON Schema files to Zod, leaving out any that would not be exact. */
export async function schemasModule(
  files: SchemaFile[],
): Promise<SchemasModule> {
  // Older versions count an emoji as two characters, and let a required key be absent.
  if (z.core.version.major === 4 && z.core.version.minor < 6) {
    throw new Error(
      "Converting JSON Schema exactly needs Zod 4.6 or later. Install zod@4.",
    );
  }
  const byUri = new Map<string, SchemaNode[]>();
  const roots = files.map(({ key, file, json }) => ({
    key,
    root: SchemaNode.read({ file, name: key, json }, byUri),
  }));

  const schemas = new Map<string, z.ZodType>();
  const refusals = new Map<string, string>();
  const converter = new Converter(new Names(RESERVED));
  const members: string[] = [];
  for (const { key, root } of roots) {
    try {
      schemas.set(key, tryOut(root));
      members.push(`${propertyKey(key)}: ${converter.declare(root).zod}`);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      refusals.set(key, error.message);
    }
  }

  const variables = converter.variables();
  const source = await generatedFile("schemas", [
    'import { z } from "zod";',
    'export { createSchemaClient } from "./codegen/schema-client";',
    ...rulesFor(variables.join()),
    ...(converter.isRecursive ? converter.types() : []),
    ...variables,
    `export const schemas = ${block("{", members, "}")};`,
    "export type SchemaKey = keyof typeof schemas;",
    "export type SchemaType<Key extends SchemaKey> = z.output<(typeof schemas)[Key]>;",
  ]);
  return { source, schemas, refusals };
}

/**
 * Converts one schema by itself and runs the result. JSON Schema lets a default
 * be invalid, and filling such a one in would reject a valid value.
 */
function tryOut(root: SchemaNode): z.ZodType {
  const converter = new Converter(new Names());
  const { zod } = converter.declare(root);
  const variables = converter.variables("js");
  const program = [
    ...rulesFor(variables.join(), "js"),
    ...variables,
    `return [${zod}, [${converter.defaults.map((filled) => filled.zod)}]];`,
  ];
  const [schema, filled]: [z.ZodType, z.ZodType[]] = new Function(
    "z",
    program.join("\n"),
  )(z);

  converter.defaults.forEach(({ holder }, index) => {
    if (fillsIn(filled[index])) return;
    holder.refuse("default", "fails its own schema. Correct it or remove it.");
  });
  return schema;
}

function fillsIn(schema: z.ZodType | undefined): boolean {
  try {
    return schema?.safeParse(undefined).success ?? false;
  } catch {
    // A default that contains itself overflows the stack.
    return false;
  }
}
