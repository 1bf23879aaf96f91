import { z } from "zod/v4";
import { generatedFile } from "./generated-file";
import { definitionsOf, Printer, type Writer } from "./json-schema/code";
import { Converter } from "./json-schema/converter";
import {
  Library,
  Refusal,
  type SchemaDocument,
  SchemaNode,
} from "./json-schema/node";
import { inlined, reach, type Shape } from "./json-schema/shape";
import { TypePrinter } from "./json-schema/types";
import { Names } from "./names";
import { block, literal, propertyKey } from "./source";
import { writer as zod } from "./writers/zod";

export interface SchemaFile extends Omit<SchemaDocument, "name"> {
  /** Such as "user:Profile". */
  key: string;
  /** "types" writes only a type. Unless set: Zod's. */
  writer?: Writer | "types";
}

export interface SchemasModule {
  /** The text of schemas.gen.ts. */
  source: string;
  /** Why a schema was left out, by key. A reason starts with a keyword's path. */
  refusals: Map<string, string>;
  /** What was dropped from the schemas, each with its keyword's path. */
  warnings: string[];
}

/** Names that the generated file uses, and that a key could spell. */
const RESERVED =
  `schema SchemaKey SchemaType SchemaTypes Issue Rule Parser Validator OutputOf AllOf
  Schema SchemaGetter Effect BaseType Traversal PropertyKey RegExp Record NonNullable
  ReturnType Array Object Number String Map Set WeakMap Math JSON URL`.split(
    /\s+/,
  );

/**
 * Converts JSON Schema files, leaving out any that would not be exact.
 * `others` are only there to be referred to.
 */
export async function schemasModule(
  files: SchemaFile[],
  others: SchemaFile[] = [],
): Promise<SchemasModule> {
  const library = new Library();
  for (const file of [...files, ...others]) rootOf(file, library);
  const converter = new Converter();
  const names = new Names(RESERVED);
  const plainTypes = new TypePrinter(names, { isFilled: false });
  const printers = new Map<Writer, Printer>();
  const refusals = new Map<string, string>();
  const schemas = new Map<string, string>();
  const types = new Map<string, string>();

  for (const file of files) {
    const { key, writer = zod } = file;
    try {
      const shape = converter.document(rootOf(file, library));
      if (writer === "types") {
        types.set(key, plainTypes.type(shape));
        continue;
      }
      refuseUnspellable(shape, writer, file);
      const printer = printers.get(writer) ?? printerFor(writer, names);
      printers.set(writer, printer);
      schemas.set(key, printer.standard(shape));
      types.set(key, `OutputOf<(typeof schemas)[${literal(key)}]>`);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      refusals.set(key, error.message);
    }
  }

  const isAllZod =
    types.size === schemas.size &&
    [...printers.keys()].every((one) => one === zod);
  if (!isAllZod)
    for (const { called } of printers.values()) called.add("OutputOf");
  const body = [
    ...declarationsOf(...printers.values()),
    ...plainTypes.declarations(),
    `export const schemas = ${block("{", membersOf(schemas), "}")};`,
    "export type SchemaKey = keyof typeof schemas;",
    ...(isAllZod
      ? [
          "export type SchemaType<Key extends SchemaKey> = z.output<(typeof schemas)[Key]>;",
        ]
      : [
          `export interface SchemaTypes ${block("{", membersOf(types), "}", ";")}`,
          "export type SchemaType<Key extends keyof SchemaTypes> = SchemaTypes[Key];",
        ]),
  ];
  const source = await generatedFile("schemas", [
    ...importsOf(isAllZod ? [zod] : [...printers.keys()], body),
    'export { createSchemaClient } from "./codegen/schema-client";',
    ...body,
  ]);
  return { source, refusals, warnings: library.warnings };
}

/** One schema as Zod for a flag's file, with what it needs above it. */
export function inlineSchema(
  file: SchemaFile,
  others: SchemaFile[],
): { zod: string; declarations: string[]; warnings: string[] } {
  const library = new Library();
  const root = rootOf(file, library);
  for (const other of others) rootOf(other, library);
  const printer = printerFor(zod, new Names(RESERVED));
  const code = printer.code(inlined(new Converter().document(root)));
  return {
    zod: code,
    declarations: declarationsOf(printer),
    warnings: library.warnings,
  };
}

export function rootOf(file: SchemaFile, library: Library): SchemaNode {
  return SchemaNode.read({ ...file, name: file.key }, library);
}

function refuseUnspellable(
  shape: Shape,
  { unspellable }: Writer,
  { file }: SchemaFile,
): void {
  if (!unspellable) return;
  const odd = reach([shape])
    .flatMap((part) => (part.kind === "object" ? part.properties : []))
    .find(({ name }) => unspellable.test(name));
  if (!odd) return;
  throw new Refusal(
    `${file} names the property ${literal(odd.name)}, which this adapter cannot spell. Use another.`,
  );
}

function printerFor(writer: Writer, names: Names): Printer {
  const { major, minor }: { major: number; minor: number } = z.core.version;
  // Older versions count an emoji as two characters, and let a required key be absent.
  if (writer === zod && major === 4 && minor < 6) {
    throw new Error(
      "Converting JSON Schema exactly needs Zod 4.6 or later. Install zod@4.",
    );
  }
  return new Printer(writer, names);
}

function declarationsOf(...printers: Printer[]): string[] {
  const declarations = printers.flatMap((printer) => {
    printer.mentionTypes();
    const variables = printer.declarations();
    return [...printer.types.declarations(), ...variables];
  });
  return [...definitionsOf(...printers), ...declarations];
}

/** In the order of their packages, as linters want them. */
function importsOf(writers: Writer[], body: string[]): string[] {
  const code = body.join("\n").replace(/^ *(\/\*)?\*.*/gm, "");
  const packageOf = (line: string): string => line.replace(/.* from /, "");
  const lines = writers
    .map((writer) => writer.imports(code))
    .sort((a, b) => (packageOf(a) < packageOf(b) ? -1 : 1));
  return lines.length > 0 ? [lines.join("\n")] : [];
}

function membersOf(byKey: Map<string, string>): string[] {
  return [...byKey].map(([key, code]) => `${propertyKey(key)}: ${code}`);
}
