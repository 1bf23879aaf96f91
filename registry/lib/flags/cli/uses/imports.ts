// Who imports a file. Text that looks like an import is resolved first, and
// only what leads to the file is put to a parser, which is the slow step.

import { createRequire } from "node:module";
import { basename, dirname, join } from "node:path";
import { compiler, optionsFor } from "../project/compiler";
import { findUp, paths } from "../project/paths";
import { packageAround } from "../project/workspace";
import type { Place, Source } from "./sources";
import { roleAt } from "./syntax";

export interface Import extends Place {
  /** What stands between the quotes, from `index` on. */
  specifier: string;
}

/** Any call counts, for the sake of vi.mock, jest.requireActual and their kin. */
const LIKE_AN_IMPORT = /((?:\bfrom|\bimport|\(|\*\/)\s*["'`])([^"'`\n]+)/g;

export function importsIn(source: Source): Import[] {
  return candidatesIn(source).filter(isImport);
}

export function isImport(one: Import): boolean {
  return roleAt(one) === "string";
}

/** Gives what looks like an import of a path, in comments and sample code too. */
export function indexImports(sources: Source[]): (path: string) => Import[] {
  // A package's `exports` may give a file any name, so its own name counts as well.
  const byName = grouped(sources.flatMap(candidatesIn), ({ specifier }) => [
    nameOf(specifier),
    /^(@[^/]+\/)?\w[^/]*/.exec(specifier)?.[0],
  ]);
  const resolved = new Map<string, Map<string, Import[]>>();
  const targets = new Map<string, string | undefined>();
  const packageNames = new Map<string, string | undefined>();

  function targetsOf({ source, specifier }: Import): [string | undefined] {
    const question = `${dirname(source.path)}\0${specifier}`;
    if (!targets.has(question))
      targets.set(question, targetOf(source.path, specifier));
    return [targets.get(question)];
  }

  return (path) => {
    const folder = dirname(path);
    if (!packageNames.has(folder))
      packageNames.set(folder, packageAround(folder).name);
    const names = [nameOf(path), packageNames.get(folder) ?? ""];
    if (nameOf(path) === "index") names.push(nameOf(folder), ".", "..");
    const found = names.flatMap((name) => {
      if (!resolved.has(name))
        resolved.set(name, grouped(byName.get(name) ?? [], targetsOf));
      return resolved.get(name)?.get(path) ?? [];
    });
    return [...new Set(found)];
  };
}

/** The file that an import leads to, by the aliases of the importer's own package. */
export function targetOf(path: string, specifier: string): string | undefined {
  // No .ts file is found for a .js or .mdx importer, so the question comes from a .ts one.
  const importer = join(dirname(path), "importer.ts");
  // tsx has taught `require` the aliases of this package alone.
  const isKnown =
    specifier.startsWith(".") ||
    findUp(dirname(path), "package.json") === paths.root;
  const ts = !isKnown && compiler();
  try {
    if (!ts) return createRequire(importer).resolve(specifier);
    const { resolvedModule } = ts.resolveModuleName(
      specifier,
      importer,
      optionsFor(ts, path),
      ts.sys,
    );
    return resolvedModule && join(resolvedModule.resolvedFileName);
  } catch {
    return undefined;
  }
}

function candidatesIn(source: Source): Import[] {
  return [...source.text.matchAll(LIKE_AN_IMPORT)].map(
    ({ 1: lead = "", 2: specifier = "", index }) => ({
      source,
      index: index + lead.length,
      specifier,
    }),
  );
}

function nameOf(path: string): string {
  return basename(path).replace(/\.[cm]?[jt]sx?$/, "");
}

function grouped(
  imports: Import[],
  namesOf: (one: Import) => (string | undefined)[],
): Map<string, Import[]> {
  const groups = new Map<string, Import[]>();
  for (const one of imports) {
    for (const name of namesOf(one)) {
      if (!name) continue;
      const group = groups.get(name) ?? [];
      group.push(one);
      groups.set(name, group);
    }
  }
  return groups;
}
