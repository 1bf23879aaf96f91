import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import * as arktype from "arktype";
import * as effect from "effect";
import * as valibot from "valibot";
import { transformSync } from "esbuild";
import * as react from "react";
import ts from "typescript";
import { z } from "zod";
import * as schemaClient from "@/lib/flags/codegen/schema-client";
import { schemasModule } from "@/lib/flags/codegen/schemas-module";
import { writer as arktypeWriter } from "@/lib/flags/codegen/writers/arktype";
import { writer as effectWriter } from "@/lib/flags/codegen/writers/effect";
import { writer as valibotWriter } from "@/lib/flags/codegen/writers/valibot";
import { writer as zodWriter } from "@/lib/flags/codegen/writers/zod";
import type { Schema } from "@/lib/flags/engine/schema";

const ROOT = join(import.meta.dirname, "../../..");
const IMPORTS: Record<string, unknown> = {
  zod: { z },
  react,
  valibot,
  arktype,
  effect,
  "./codegen/schema-client": schemaClient,
};

/** Runs generated TypeScript, and gives its exports. */
export function run<Exports>(source: string): Exports {
  const { code } = transformSync(source, { loader: "ts", format: "cjs" });
  const module = { exports: {} };
  new Function("module", "require", code)(
    module,
    (name: string) => IMPORTS[name],
  );
  return module.exports as Exports;
}

export const WRITERS = {
  zod: zodWriter,
  valibot: valibotWriter,
  arktype: arktypeWriter,
  effect: effectWriter,
};

export type Target = keyof typeof WRITERS;
export const TARGETS = Object.keys(WRITERS) as Target[];

export interface Converted {
  source: string;
  /** The generated schema, behind the generated client. */
  schema?: {
    parse(value: unknown): unknown;
    safeParse(value: unknown): { success: boolean; data?: unknown };
  };
  native: Schema;
  refusal?: string;
  warnings: string[];
}

/** Takes one JSON Schema through `flags schemas`, and runs what it writes. */
export async function convert(
  json: unknown,
  target: Target = "zod",
): Promise<Converted> {
  const key = "app:Thing";
  const { source, refusals, warnings } = await schemasModule([
    { key, file: "app/Thing.schema.json", json, writer: WRITERS[target] },
  ]);
  const { schemas } = run<{ schemas: Record<string, Schema> }>(source);
  const client = schemaClient.createSchemaClient({ schemas });
  const safeParse = (value: unknown) => {
    const result = client.safeParse(key, value);
    // A crash is no rejection.
    if (result.error?.message.includes("broke the schema")) throw result.error;
    return result;
  };
  return {
    source,
    schema: schemas[key] && {
      parse: (value) => client.parse(key, value),
      safeParse,
    },
    native: schemas[key],
    refusal: refusals.get(key),
    warnings,
  };
}

/** A folder in which this repository's packages resolve. */
export function scratchFolder(): string {
  mkdirSync(join(ROOT, ".tmp"), { recursive: true });
  return mkdtempSync(join(ROOT, ".tmp/codegen-"));
}

/** Many schemas in one module, as "app:S0" and so on, with a use of every type. */
export async function moduleOf(
  schemas: unknown[],
  target: Target | "types",
): Promise<string> {
  const writer = target === "types" ? target : WRITERS[target];
  const { source } = await schemasModule(
    schemas.map((json, n) => ({
      key: `app:S${n}`,
      file: `${n}.json`,
      json,
      writer,
    })),
  );
  const keys = target === "zod" ? "SchemaKey" : "keyof SchemaTypes";
  return `${source}
export function use(all: { [Key in ${keys}]: SchemaType<Key> }): string[] {
  return Object.values(all).map((value) => typeof value);
}
`;
}

/** A scratch folder with these files, and the client that schemas.gen.ts exports. */
export function folderWith(files: Record<string, string>): string {
  const folder = scratchFolder();
  mkdirSync(join(folder, "codegen"));
  writeFileSync(
    join(folder, "codegen/schema-client.ts"),
    'export * from "../../../registry/lib/flags/codegen/schema-client";',
  );
  for (const [name, text] of Object.entries(files))
    writeFileSync(join(folder, name), text);
  return folder;
}

export function programOf(
  folder: string,
  names: string[],
  options: ts.CompilerOptions,
): ts.Program {
  return ts.createProgram(
    names.map((name) => join(folder, name)),
    {
      target: ts.ScriptTarget.ES2017,
      lib: ["lib.esnext.d.ts", "lib.dom.d.ts"],
      module: ts.ModuleKind.ESNext,
      moduleResolution: ts.ModuleResolutionKind.Bundler,
      types: [],
      strict: true,
      noUncheckedIndexedAccess: true,
      skipLibCheck: true,
      noEmit: true,
      ...options,
    },
  );
}

export function errorsOf(program: ts.Program, folder: string): string[] {
  return ts
    .getPreEmitDiagnostics(program)
    .map(({ file, start = 0, messageText }) => {
      const line = (file?.getLineAndCharacterOfPosition(start).line ?? 0) + 1;
      const message = ts.flattenDiagnosticMessageText(messageText, "\n");
      return `${file?.fileName.slice(folder.length + 1)}:${line} ${message}`;
    });
}

/** What the compiler says of these files, under a strict project's options. */
export function compileErrors(
  files: Record<string, string>,
  options: ts.CompilerOptions = {},
): string[] {
  const folder = folderWith(files);
  try {
    return errorsOf(programOf(folder, Object.keys(files), options), folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
