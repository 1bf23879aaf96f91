// Finds client files that would pull flag files or the state into a browser.

import { join } from "node:path";
import { transform } from "esbuild";
import { lineAt } from "../../engine/document";
import type { FlagFile } from "../project/flags";
import { paths, shown } from "../project/paths";
import {
  type Import,
  type ImportersOf,
  importsIn,
  indexImports,
} from "../uses/imports";
import { type Source, sourceOf } from "../uses/sources";
import type { Finding } from "./finding";

export async function checkClientImports(
  flags: FlagFile[],
  sources: Source[],
): Promise<Finding[]> {
  const serverFiles = new Set([
    ...["runtime.ts", "kit.ts"].map((name) => join(paths.flags, name)),
    ...[paths.registry, paths.config, paths.state],
    ...flags.map((flag) => flag.path),
  ]);
  const importersOf = indexImports(
    sources.filter(({ path }) => !serverFiles.has(path)),
  );
  // Compiling tells which imports are of types alone. Most runs need none of it.
  const suspects = await trace(serverFiles, importersOf, async () => true);
  return suspects.length > 0
    ? trace(serverFiles, importersOf, survivesCompiling)
    : [];
}

/** Goes from the server's files up through their importers, until it meets a client file. */
async function trace(
  serverFiles: Set<string>,
  importersOf: ImportersOf,
  counts: (one: Import) => Promise<boolean>,
): Promise<Finding[]> {
  const findings: Finding[] = [];
  const chains = new Map([...serverFiles].map((path) => [path, [path]]));
  for (const [imported, chain] of chains) {
    for (const one of importersOf(imported)) {
      const { path, text } = one.source;
      const side = sideOf(one.source);
      // The browser gets only a reference to a server action.
      if (side === "server" || chains.has(path) || !(await counts(one)))
        continue;
      if (side !== "client") {
        chains.set(path, [path, ...chain]);
        continue;
      }
      findings.push({
        heading: "Client files that import server flag code",
        subject: shown(path),
        detail: `it imports ${chain.map(shown).join(" → ")}. Read flags here with useFlag, or import only types.`,
        path,
        line: lineAt(text, one.index),
      });
    }
  }
  return findings;
}

function sideOf({ code }: Source): string | undefined {
  return /^\s*(?:["']use strict["'];?\s*)?["']use (client|server)["']/.exec(
    code,
  )?.[1];
}

async function survivesCompiling({
  source,
  specifier,
  index,
}: Import): Promise<boolean> {
  // The mark tells this import from another of the same file.
  const marked = `${source.text.slice(0, index)}#${source.text.slice(index)}`;
  const loader = /\.[cm]?ts$/.test(source.path) ? "ts" : "tsx";
  // A file that does not compile is for the compiler to report.
  const { code } = await transform(marked, { loader }).catch(() => ({
    code: "",
  }));
  return importsIn(sourceOf(source.path, code)).some(
    (one) => one.specifier === `#${specifier}`,
  );
}
