// The tagged regions of registry.config.ts. Text outside them is never touched.

import { paths, shown } from "./paths";
import { withLineEndsOf } from "./text-files";

export type RegionName = "imports" | "schemas" | "registry" | "public";

export interface Region {
  name: RegionName;
  start: number;
  end: number;
  indent: string;
  body: string;
}

/** The regions that the file has. Only "schemas" may be absent. */
export function regionsOf(text: string): Region[] {
  const names = ["imports", "schemas", "registry", "public"] as const;
  return names
    .filter(
      (name) => name !== "schemas" || text.includes("@fargo-flags:schemas"),
    )
    .map((name) => regionOf(text, name));
}

export function regionOf(text: string, name: RegionName): Region {
  const open = findTag(text, name);
  const close = findTag(text, `${name}:end`);
  if (close.index < open.index)
    refuse(`${name}:end`, "comes before its opening tag");
  const start = open.index + open[0].length;
  const end = close.index;
  return {
    name,
    start,
    end,
    indent: open[1] ?? "",
    body: text.slice(start, end),
  };
}

export function withRegion(
  text: string,
  name: RegionName,
  body: string,
): string {
  const { start, end } = regionOf(text, name);
  return text.slice(0, start) + withLineEndsOf(text, body) + text.slice(end);
}

function findTag(text: string, tag: string): RegExpExecArray {
  const pattern = `([ \\t]*)//[ \\t]*@fargo-flags:${tag}[ \\t]*(\\r?\\n|$)`;
  const [first, second] = text.matchAll(new RegExp(pattern, "g"));
  if (!first) refuse(tag, "is missing. Put it back");
  if (second) refuse(tag, "is there twice. Keep one");
  return first;
}

function refuse(tag: string, problem: string): never {
  throw new Error(
    `${shown(paths.registry)}: the tag "// @fargo-flags:${tag}" ${problem}.`,
  );
}
