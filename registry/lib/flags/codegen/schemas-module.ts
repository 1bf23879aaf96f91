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
  /** Its path, such as "schemas/user/Profile.schema.json", from which `$ref` starts. */
  file: string;
  json: unknown;
}

export interface SchemasModule {
  /** The text of schemas.gen.ts. */
  source: string;
  /** Why a schema was left out, by key. A reason starts with a keyword's path. */
  refusals: Map<string, string>;
}

/** Types that the generated file uses, and that a key could spell. */
const RESERVED = ["SchemaKey", "SchemaType", "PropertyKey", "RegExp"];

/** Converts JSON Schema files to Zod, leaving out any that would not be exact. */
export async function schemasModule(
  files: SchemaFile[],
): Promise<SchemasModule> {
  const refusals = new Map<string, string>();
  const converter = new Converter(new Names(RESERVED));
  const members: string[] = [];
  for (const [key, root] of rootsOf(files)) {
    try {
      tryOut(root);
      members.push(`${propertyKey(key)}: ${converter.declare(root).zod}`);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      refusals.set(key, error.message);
    }
  }

  const source = await generatedFile("schemas", [
    'import { z } from "zod";',
    'export { createSchemaClient } from "./codegen/schema-client";',
    ...declarationsOf(converter),
    `export const schemas = ${block("{", members, "}")};`,
    "export type SchemaKey = keyof typeof schemas;",
    "export type SchemaType<Key extends SchemaKey> = z.output<(typeof schemas)[Key]>;",
  ]);
  return { source, refusals };
}

/** One schema as an expression for a flag's file, with what it needs above it. */
export function inlineSchema(
  file: SchemaFile,
  others: SchemaFile[],
): { zod: string; declarations: string[]; schema: z.ZodType } {
  const root = rootsOf([...others, file]).get(file.key) as SchemaNode;
  const schema = tryOut(root);
  const converter = new Converter(new Names([...RESERVED, "schema"]));
  const { zod } = converter.convert(root);
  return { zod, declarations: declarationsOf(converter, zod), schema };
}

function rootsOf(files: SchemaFile[]): Map<string, SchemaNode> {
  // Older versions count an emoji as two characters, and let a required key be absent.
  if (z.core.version.major === 4 && z.core.version.minor < 6) {
    throw new Error(
      "Converting JSON Schema exactly needs Zod 4.6 or later. Install zod@4.",
    );
  }
  const byUri = new Map<string, SchemaNode[]>();
  return new Map(
    files.map(({ key, file, json }) => [
      key,
      SchemaNode.read({ file, name: key, json }, byUri),
    ]),
  );
}

function declarationsOf(converter: Converter, expression = ""): string[] {
  const variables = converter.variables();
  return [
    ...rulesFor([...variables, expression].join()),
    ...(converter.isRecursive ? converter.types() : []),
    ...variables,
  ];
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
