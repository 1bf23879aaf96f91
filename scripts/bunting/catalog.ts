// The built items of this release, and the files of earlier ones.

import { join } from "node:path";
import { PUBLIC, ROOT } from "../paths";
import { isAmong, type Item, items, THEIRS } from "../registry/items";
import { readJson } from "./json";

export interface BuiltFile {
  path: string;
  target: string;
  content: string;
}

export interface BuiltItem extends Item {
  built: BuiltFile[];
}

/** By target, the fingerprint of each file that a release has shipped. */
export type Released = Record<string, string[]>;

export const RELEASED = join(ROOT, "scripts/bunting/released.json");

export function readCatalog(): BuiltItem[] {
  return items.map((item) => ({
    ...item,
    built: readJson<{ files: BuiltFile[] }>(
      join(PUBLIC, "r", `${item.name}.json`),
    ).files,
  }));
}

export function filesIn(some: BuiltItem[]): BuiltFile[] {
  const files = some.flatMap((item) => item.built);
  return [...new Map(files.map((file) => [file.target, file])).values()];
}

export function isTheirs({ path }: Pick<BuiltFile, "path">): boolean {
  return isAmong(THEIRS, path.replace("registry/", ""));
}

/** Nothing imports a route or a README, so one that the app has of its own can stay. */
export function isOptional(target: string): boolean {
  return /^app\/|\.md$/.test(target);
}

/** The packages that these items list, each with its range if it has one. */
export function packagesOf(
  some: Item[],
  kind: "dependencies" | "devDependencies",
): string[] {
  return [...new Set(some.flatMap((item) => item[kind] ?? []))];
}

export function nameOf(spec: string): string {
  return spec.replace(/(?<=.)@.*/, "");
}
