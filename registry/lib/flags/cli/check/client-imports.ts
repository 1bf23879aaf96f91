// Finds client files that would pull flag files or the state into a browser.

import { join } from "node:path";
import { transform } from "esbuild";
import { lineAt } from "../../engine/document";
import type { FlagFile } from "../project/flags";
import { paths, shown } from "../project/paths";
import { type Import, importsIn, indexImports } from "../uses/imports";
import { type Source, sourceOf } from "../uses/sources";
import type { Finding } from "./finding";

type Lead = Import & { target: string };

export async function checkClientImports(
  flags: FlagFile[],
  sources: Source[],
): Promise<Finding[]> {
  const serverFiles = new Set([
    ...["runtime.ts", "kit.ts"].map((name) => join(paths.flags, name)),
    ...[paths.registry, paths.config, paths.state],
    ...flags.map((flag) => flag.path),
  ]);
  const others = sources.filter(({ path }) => !serverFiles.has(path));
  const leads = leadsTo(serverFiles, others);

  /** The files by which an import gets to the server's, if it does once compiled. */
  async function chainOf(
    lead: Lead,
    visited: Set<string>,
  ): Promise<string[] | undefined> {
    const { target } = lead;
    if (visited.has(target) || !(await survivesCompiling(lead)))
      return undefined;
    if (serverFiles.has(target)) return [target];
    visited.add(target);
    for (const next of leads.get(target) ?? []) {
      const chain = await chainOf(next, visited);
      if (chain) return [target, ...chain];
    }
  }

  const findings: Finding[] = [];
  for (const { path, text } of others.filter(
    (one) => sideOf(one) === "client",
  )) {
    for (const lead of leads.get(path) ?? []) {
      const chain = await chainOf(lead, new Set());
      if (!chain) continue;
      findings.push({
        heading: "Client files that import server flag code",
        subject: shown(path),
        detail: `it imports ${chain.map(shown).join(" → ")}. Read flags here with useFlag, or import only types.`,
        path,
        line: lineAt(text, lead.index),
      });
    }
  }
  return findings;
}

/** Each file's imports that may lead to the server's files, found from those upward. */
function leadsTo(
  serverFiles: Set<string>,
  others: Source[],
): Map<string, Lead[]> {
  const importersOf = indexImports(others);
  const leads = new Map<string, Lead[]>();
  const targets = new Set(serverFiles);
  for (const target of targets) {
    for (const one of importersOf(target)) {
      const { path } = one.source;
      leads.set(path, [...(leads.get(path) ?? []), { ...one, target }]);
      // A client file is reported itself, and of a server action browsers get only a reference.
      if (!sideOf(one.source)) targets.add(path);
    }
  }
  return leads;
}

function sideOf({ code }: Source): string | undefined {
  return /^\s*(?:["']use strict["'];?\s*)?["']use (client|server)["']/.exec(
    code,
  )?.[1];
}

/** An import of types alone does not, whether or not it says `type`. */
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
