// Finds client files that would pull flag files or the state into a browser.

import { join } from "node:path";
import { build } from "esbuild";
import { lineAt } from "../../engine/document";
import type { FlagFile } from "../project/flags";
import { paths, shown } from "../project/paths";
import { type Import, indexImports } from "../uses/imports";
import type { Source } from "../uses/sources";
import { type Finding, inFile } from "./finding";

type Lead = Import & { target: string };

const HEADING = "Client files that import server flag code";

/** A directive counts only where comments, and no code, come before it. */
const DIRECTIVE =
  /^(?:\s|\/\/[^\n]*\n|\/\*(?:[^*]|\*(?!\/))*\*\/|["']use strict["'];?)*["']use (client|server)["']/;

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
    return undefined;
  }

  const findings: Finding[] = [];
  const clients = others.filter((one) => sideOf(one) === "client");
  for (const { path, text } of clients) {
    for (const lead of leads.get(path) ?? []) {
      const chain = await chainOf(lead, new Set());
      if (!chain) continue;
      const detail = `it imports ${chain.map(shown).join(" → ")}. Read flags here with useFlag, or import only types.`;
      findings.push(inFile(path, HEADING, detail, lineAt(text, lead.index)));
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

function sideOf({ text }: Source): string | undefined {
  return DIRECTIVE.exec(text)?.[1];
}

/** Sample code does not, nor does an import of types alone, whether or not it says `type`. */
async function survivesCompiling({
  source: { path, text },
  specifier,
  index,
}: Import): Promise<boolean> {
  const result = await build({
    stdin: {
      // The mark tells this import from another of the same file.
      contents: `${text.slice(0, index)}#${text.slice(index)}`,
      loader: /\.[cm]?ts$/.test(path) ? "ts" : "tsx",
    },
    bundle: true,
    external: ["*"],
    format: "esm",
    metafile: true,
    write: false,
    logLevel: "silent",
    // A file that does not compile is for the compiler to report.
  }).catch(() => undefined);
  const [output] = Object.values(result?.metafile.outputs ?? {});
  return output?.imports.some((one) => one.path === `#${specifier}`) ?? false;
}
