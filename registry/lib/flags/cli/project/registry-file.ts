// Keeps the entries of registry.config.ts. One that is already right stays as
// it is written, with its comments and in its place.

import { lineAt } from "../../engine/document";
import { paths, shown, specifier } from "./paths";
import {
  type Region,
  type RegionName,
  regionOf,
  regionsOf,
  withRegion,
} from "./regions";
import { formatted, readText } from "./text-files";

export interface Entry {
  key: string;
  path: string;
  isPublic: boolean;
}

/** One import or member, with the comments above it. */
interface Statement {
  text: string;
  /** Its code with nothing that a formatter could change. */
  gist: string;
}

/** What Git leaves of a conflict. Both sides are entries, so both are taken. */
const CONFLICT_MARKER = /^([<|=>])\1{6}.*\r?\n/gm;

/** The name under which the registry imports a flag. */
export function bindingOf(key: string): string {
  return `f_${key.replace(/\W/g, "_")}`;
}

/** The file's text, once its tags are known to be in order. */
export function readRegistryFile(): string {
  const text = readText(paths.registry);
  if (text === undefined) {
    throw new Error(
      `${shown(paths.registry)} is missing. Run flags sync to create it.`,
    );
  }
  regionsOf(text);
  return text;
}

/** Lists exactly these flags. */
export function withOnlyEntries(
  text: string,
  entries: Entry[],
): Promise<string> {
  return rewrite(text, entries, (name, { gist }) =>
    name === "imports" ? !gist.includes("/defs/") : gist === "",
  );
}

/** Adds a flag, and leaves every other entry as it is, right or wrong. */
export function withEntry(text: string, entry: Entry): Promise<string> {
  return rewrite(text, [entry], () => true);
}

/** For linters that sort imports, once one of them has another path. */
export function withSortedImports(text: string): string {
  const statements = sorted(statementsOf(regionOf(text, "imports").body));
  return withRegion(
    text,
    "imports",
    statements.map((one) => one.text).join(""),
  );
}

/** The keys in a region, read without running any flag file. */
export function keysIn(text: string, name: "registry" | "public"): string[] {
  return statementsOf(regionOf(text, name).body)
    .map(({ gist }) => gist.replace(/:.*/, ""))
    .filter(Boolean);
}

async function rewrite(
  original: string,
  entries: Entry[],
  isKept: (name: RegionName, statement: Statement) => boolean,
): Promise<string> {
  const wanted = linesFor(original, entries);
  let text = original;
  for (const region of regionsOf(original)) {
    const body = merge(region, wanted[region.name], (one) =>
      isKept(region.name, one),
    );
    if (body !== undefined) text = withRegion(text, region.name, body);
  }
  const marker = text.search(CONFLICT_MARKER);
  if (marker >= 0) {
    throw new Error(
      `${shown(paths.registry)}:${lineAt(text, marker)}: this merge conflict is in your part of the file. Resolve it first. Nothing was changed.`,
    );
  }
  if (text === original) return text;
  for (const { name, body } of regionsOf(
    await formatted(paths.registry, text),
  )) {
    text = withRegion(text, name, body);
  }
  return text;
}

function linesFor(
  text: string,
  entries: Entry[],
): Record<RegionName, string[]> {
  const lines: Record<RegionName, string[]> = {
    imports: [],
    schemas: [],
    registry: [],
    public: [],
  };
  const { start, end } = regionOf(text, "imports");
  const imports = [
    ...text.matchAll(/import \* as ([\w$]+) from ["'](.+?)["']/g),
  ];
  const byPath = new Map(imports.map((found) => [found[2], found]));
  const owners = new Map(imports.map(([, name, from]) => [name, from]));

  for (const { key, path, isPublic } of entries) {
    const from = specifier(paths.registry, path);
    const existing = byPath.get(from);
    let name = existing?.[1] ?? bindingOf(key);
    // Two branches may have chosen one name for two flags.
    while ((owners.get(name) ?? from) !== from) name += "_";
    owners.set(name, from);

    if (!existing || (existing.index >= start && existing.index < end)) {
      lines.imports.push(`import * as ${name} from ${JSON.stringify(from)};`);
    }
    lines.schemas.push(`${JSON.stringify(key)}: ${name}.schema,`);
    lines.registry.push(`${JSON.stringify(key)}: ${name}.default,`);
    if (isPublic) lines.public.push(`${JSON.stringify(key)},`);
  }
  return lines;
}

/** The region's new body, or `undefined` if it is right already. */
function merge(
  { name, body, indent }: Region,
  lines: string[],
  isKept: (statement: Statement) => boolean,
): string | undefined {
  const missing = new Map(lines.map((line) => [gistOf(line), line]));
  const hadConflict = body.search(CONFLICT_MARKER) >= 0;
  const before = statementsOf(body);
  const after = before.filter((one) => missing.delete(one.gist) || isKept(one));
  const isRight = missing.size === 0 && after.length === before.length;
  if (isRight && !hadConflict) return undefined;

  // Sorted entries spare two branches that each add a flag a merge conflict.
  const ranks = after.map(({ gist }) => (gist ? rankOf(gist) : undefined));
  for (const [gist, line] of missing) {
    const rank = rankOf(gist);
    const previous = ranks
      .map((one) => one !== undefined && one < rank)
      .lastIndexOf(true);
    ranks.splice(previous + 1, 0, rank);
    after.splice(previous + 1, 0, { gist, text: `${indent}${line}\n` });
  }
  return (hadConflict ? sorted(after) : after)
    .map(({ text }) => (name === "imports" ? text : withComma(text)))
    .join("");
}

/** Comments that follow the last entry stay last. */
function sorted(statements: Statement[]): Statement[] {
  const entries = statements.filter(({ gist }) => gist);
  entries.sort((a, b) => (rankOf(a.gist) < rankOf(b.gist) ? -1 : 1));
  return [...entries, ...statements.slice(entries.length)];
}

/** Sorts as Biome sorts imports: / . _ - first, 2 before 10, and then A a B b. */
function rankOf(gist: string): string {
  return gist
    .replace(/^import[*{](.*from(?=\.\/)|.*)|:.*/, "")
    .replace(/\d+|./g, (part) => {
      if ("/._-".includes(part)) return ` ${"/._-".indexOf(part)}`;
      if (/\d/.test(part)) return `${part.length}`.padStart(3, "0") + part;
      return part.toLowerCase() + part;
    });
}

function statementsOf(body: string): Statement[] {
  const statements: Statement[] = [];
  let text = "";
  for (const line of body.replace(CONFLICT_MARKER, "").split(/(?<=\n)/)) {
    text += line;
    const gist = gistOf(text);
    // A formatter may break a long member after its colon.
    if (gist === "" || gist.endsWith(":")) continue;
    statements.push({ text, gist });
    text = "";
  }
  return text ? [...statements, { text, gist: gistOf(text) }] : statements;
}

function gistOf(code: string): string {
  return code.replace(/\/\/.*|\/\*[\s\S]*?(\*\/|$)|[\s"',;]/g, "");
}

/** An app whose style has no trailing commas lacks one on its last member. */
function withComma(text: string): string {
  return text.replace(
    /^(\s*[^\s/].*?[\w"'])([ \t]*(\/\/.*)?\r?\n)(?![\s\S])/m,
    (all, code: string, rest: string) =>
      code.includes("//") ? all : `${code},${rest}`,
  );
}
