// Who imports a file.

import { createRequire } from "node:module";
import { basename, dirname, join } from "node:path";
import type { Place, Source } from "./sources";

export interface Import extends Place {
  /** What stands between the quotes, from `index` on. */
  specifier: string;
}

const IMPORT = /(\b(?:from|import|require|mock)\s*(?:\(\s*)?["'])([^"'\n]+)/g;

export function importsIn(source: Source): Import[] {
  return [...source.code.matchAll(IMPORT)].map(
    ({ 1: lead = "", 2: specifier = "", index }) => ({
      source,
      index: index + lead.length,
      specifier,
    }),
  );
}

/** Resolving is slow, so it waits until an import's last name is asked for. */
export function indexImports(sources: Source[]): (path: string) => Import[] {
  const byName = new Map<string, Import[]>();
  for (const one of sources.flatMap(importsIn)) {
    const name = nameOf(one.specifier);
    if (!byName.has(name)) byName.set(name, []);
    byName.get(name)?.push(one);
  }

  const targets = new Map<string, string | undefined>();
  return (path) => {
    const isIndex = nameOf(path) === "index";
    const names = isIndex
      ? ["index", nameOf(dirname(path)), ".", ".."]
      : [nameOf(path)];
    return names
      .flatMap((name) => byName.get(name) ?? [])
      .filter((one) => {
        const { source, specifier } = one;
        const name = specifier.startsWith(".")
          ? join(source.path, "..", specifier)
          : specifier;
        if (!targets.has(name)) targets.set(name, targetOf(one));
        return targets.get(name) === path;
      });
  };
}

function nameOf(path: string): string {
  return basename(path).replace(/\.[cm]?[jt]sx?$/, "");
}

/** tsx has taught `require` the app's aliases. */
function targetOf({ source, specifier }: Import): string | undefined {
  // It finds no .ts file for a .js or .mdx importer, so the question comes from a .ts one.
  const importer = join(dirname(source.path), "importer.ts");
  try {
    return createRequire(importer).resolve(specifier);
  } catch {
    return undefined;
  }
}
