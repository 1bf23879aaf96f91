// `bunting` is on nobody's PATH, so a hint spells out how it was run.

import { join } from "node:path";
import { ROOT } from "../paths";
import { type PackageJson, readPackage } from "./json";

export function selfCommand(command: string): string {
  // npx notes in its cache what it was asked for.
  const cache: PackageJson & { _npx?: { packages?: string[] } } = readPackage(
    join(ROOT, "../.."),
  );
  const [spec] = cache._npx?.packages ?? [];
  return spec
    ? `npx --package ${quoted(spec)} bunting ${command}`
    : `node ${quoted(join(ROOT, "scripts/bunting/bin.js"))} ${command}`;
}

function quoted(word: string): string {
  if (/^[\w+@%:./-]+$/.test(word)) return word;
  return process.platform === "win32"
    ? `"${word}"`
    : `'${word.replaceAll("'", "'\\''")}'`;
}
