// Keeps the entries of registry.config.ts. One that is already right stays as
// it is written, with its comments and in its place.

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
  const taken = new Set(imports.map(([, name]) => name));

  for (const { key, path, isPublic } of entries) {
    const from = specifier(paths.registry, path);
    const existing = byPath.get(from);
    let name = existing?.[1] ?? `f_${key.replace(/\W/g, "_")}`;
    while (!existing && taken.has(name)) name += "_";
    taken.add(name);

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
  const before = statementsOf(body);
  const after = before.filter((one) => missing.delete(one.gist) || isKept(one));
  if (missing.size === 0 && after.length === before.length) return undefined;

  // Sorted entries spare two branches that each add a flag a merge conflict.
  const { compare } = new Intl.Collator("en", { numeric: true });
  const sortKey = (gist: string): string =>
    gist.replace(/^.*from(?=\.\/)|:.*/, "");
  for (const [gist, line] of missing) {
    const previous = after.findLastIndex(
      (one) => one.gist && compare(sortKey(one.gist), sortKey(gist)) < 0,
    );
    after.splice(previous + 1, 0, { gist, text: `${indent}${line}\n` });
  }
  return after
    .map(({ text }) => (name === "imports" ? text : withComma(text)))
    .join("");
}

function statementsOf(body: string): Statement[] {
  const statements: Statement[] = [];
  let text = "";
  for (const line of body.split(/(?<=\n)/)) {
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
  return code.replace(/\/\/.*|\/\*[^]*?(\*\/|$)|[\s"',;]/g, "");
}

/** An app whose style has no trailing commas lacks one on its last member. */
function withComma(text: string): string {
  return text.replace(
    /^(\s*[^\s/].*?[\w"'])([ \t]*(\/\/.*)?\r?\n)(?![^])/m,
    (all, code, rest) => (code.includes("//") ? all : `${code},${rest}`),
  );
}
