// The app's own TypeScript. Version 7 has no such interface, and even to import
// its types would fail that app's build, so the few that are used stand here.

import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { runInThisContext } from "node:vm";
import { findUp, requireFromApp } from "./paths";

export interface SyntaxNode {
  kind: number;
  pos: number;
  end: number;
  name?: SyntaxNode;
  propertyName?: SyntaxNode;
  getStart(file: SyntaxNode): number;
  forEachChild<T>(visit: (child: SyntaxNode) => T | undefined): T | undefined;
}

export interface LanguageService {
  getCompletionsAtPosition(
    path: string,
    position: number,
    options: object,
  ): { entries: { name: string; kind: string }[] } | undefined;
}

export interface Compiler {
  sys: {
    useCaseSensitiveFileNames: boolean;
    readFile(path: string): string | undefined;
  };
  SyntaxKind: Record<string, number>;
  ScriptTarget: { Latest: number };
  ScriptSnapshot: { fromString(text: string): unknown };
  createSourceFile(path: string, text: string, target: number): SyntaxNode;
  createLanguageService(host: object): LanguageService;
  getDefaultLibFilePath(options: object): string;
  readConfigFile(
    path: string,
    read: (path: string) => string | undefined,
  ): { config?: object };
  parseJsonConfigFileContent(
    config: object,
    host: object,
    folder: string,
  ): { options: object };
  resolveModuleName(
    specifier: string,
    importer: string,
    options: object,
    host: object,
  ): { resolvedModule?: { resolvedFileName: string } };
}

const WITH_NO_TSCONFIG = {
  compilerOptions: {
    module: "esnext",
    moduleResolution: "bundler",
    jsx: "preserve",
  },
};

let loaded: { ts: Compiler | undefined } | undefined;
const optionsByFolder = new Map<string | undefined, object>();

/** It is loaded when first asked for, as that takes a fifth of a second. */
export function compiler(): Compiler | undefined {
  loaded ??= { ts: load("typescript") ?? load("@typescript/typescript6") };
  return loaded.ts;
}

/** Those of the nearest tsconfig.json. Files that share it get the same object. */
export function optionsFor(ts: Compiler, path: string): object {
  const folder = findUp(dirname(path), "tsconfig.json");
  const known = optionsByFolder.get(folder);
  if (known) return known;
  const { config = WITH_NO_TSCONFIG } = folder
    ? ts.readConfigFile(join(folder, "tsconfig.json"), (file) =>
        ts.sys.readFile(file),
      )
    : {};
  const host = { ...ts.sys, readDirectory: () => [] };
  const parsed = ts.parseJsonConfigFileContent(
    config,
    host,
    folder ?? dirname(path),
  );
  const options = { ...parsed.options, allowJs: true };
  optionsByFolder.set(folder, options);
  return options;
}

/** Through `require`, tsx would scan all of its 9 MB first, which doubles the time. */
function load(name: string): Compiler | undefined {
  try {
    const path = requireFromApp.resolve(name);
    const code = `(function (module, exports, require, __filename, __dirname) {${readFileSync(path, "utf8")}\n})`;
    const run = runInThisContext(code, path) as (...args: unknown[]) => void;
    const unit = { exports: {} };
    run(unit, unit.exports, createRequire(path), path, dirname(path));
    return "createLanguageService" in unit.exports
      ? (unit.exports as Compiler)
      : undefined;
  } catch {
    return undefined;
  }
}
