import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { transformSync } from "esbuild";
import * as react from "react";
import ts from "typescript";
import { z } from "zod";
import * as schemaClient from "@/lib/flags/codegen/schema-client";
import { schemasModule } from "@/lib/flags/codegen/schemas-module";

const ROOT = join(import.meta.dirname, "../../..");
const IMPORTS: Record<string, unknown> = {
  zod: { z },
  react,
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

export interface Converted {
  source: string;
  schema?: z.ZodType;
  refusal?: string;
}

/** Takes one JSON Schema through `flags schemas`, and runs what it writes. */
export async function convert(json: unknown): Promise<Converted> {
  const { source, refusals } = await schemasModule([
    { key: "app:Thing", file: "app/Thing.schema.json", json },
  ]);
  const { schemas } = run<{ schemas: Record<string, z.ZodType> }>(source);
  return {
    source,
    schema: schemas["app:Thing"],
    refusal: refusals.get("app:Thing"),
  };
}

/** A folder in which this repository's packages resolve. */
export function scratchFolder(): string {
  mkdirSync(join(ROOT, ".tmp"), { recursive: true });
  return mkdtempSync(join(ROOT, ".tmp/codegen-"));
}

/** What the compiler says of these files, under a strict project's options. */
export function compileErrors(
  files: Record<string, string>,
  options: ts.CompilerOptions = {},
): string[] {
  const folder = scratchFolder();
  try {
    mkdirSync(join(folder, "codegen"));
    writeFileSync(
      join(folder, "codegen/schema-client.ts"),
      'export * from "../../../registry/lib/flags/codegen/schema-client";',
    );
    const paths = Object.entries(files).map(([name, text]) => {
      writeFileSync(join(folder, name), text);
      return join(folder, name);
    });
    const program = ts.createProgram(paths, {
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
    });
    return ts
      .getPreEmitDiagnostics(program)
      .map(({ file, start = 0, messageText }) => {
        const line = (file?.getLineAndCharacterOfPosition(start).line ?? 0) + 1;
        const message = ts.flattenDiagnosticMessageText(messageText, "\n");
        return `${file?.fileName.slice(folder.length + 1)}:${line} ${message}`;
      });
  } finally {
    rmSync(folder, { recursive: true });
  }
}
