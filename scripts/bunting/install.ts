// Installs chosen files of the built items with the shadcn CLI, and notes what they were.

import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { PUBLIC } from "../paths";
import { isAmong, items, THEIRS } from "../registry/items";
import { SHADCN } from "../shadcn";
import { type App, hasPackage, readJson, writeJson } from "./app";
import { settlePnpmBuilds, writeComponentsJson } from "./prepare";

export interface BuiltFile {
  path: string;
  target: string;
  content: string;
}

export interface BuiltItem {
  name: string;
  files: BuiltFile[];
  dependencies?: string[];
  devDependencies?: string[];
  docs?: string;
}

/** The hash of each file as it was installed, by which an upgrade tells local edits. */
const RECORD = "bunting.lock.json";

export function builtItem(name: string): BuiltItem {
  const names = items.map((item) => item.name);
  if (names.includes(name)) return readJson(join(PUBLIC, "r", `${name}.json`));
  throw new Error(
    `There is no item "${name}". Use one of: ${names.join(", ")}.`,
  );
}

export function isTheirs({ path }: BuiltFile): boolean {
  return isAmong(THEIRS, path.replace("registry/", ""));
}

export function install(app: App, from: BuiltItem[], files: BuiltFile[]): void {
  const lacking = (kind: "dependencies" | "devDependencies"): string[] =>
    [...new Set(from.flatMap((item) => item[kind] ?? []))].filter(
      (name) => !hasPackage(name),
    );
  const packages = {
    dependencies: lacking("dependencies"),
    devDependencies: lacking("devDependencies"),
  };
  writeComponentsJson(app);
  if (packages.devDependencies.length > 0) settlePnpmBuilds();
  if (files.length + Object.values(packages).flat().length === 0) return;

  const folder = mkdtempSync(join(tmpdir(), "bunting-"));
  const item = join(folder, "bunting.json");
  writeJson(item, {
    name: "bunting",
    type: "registry:block",
    ...packages,
    files,
  });
  console.log("Installing with shadcn…");
  const { status, stdout, stderr } = spawnSync(process.execPath, [
    SHADCN,
    "add",
    "--yes",
    "--overwrite",
    item,
  ]);
  rmSync(folder, { recursive: true });
  // shadcn can also give up with exit code 0.
  if (
    status !== 0 ||
    !files.every(({ target }) => existsSync(app.pathOf(target)))
  ) {
    throw new Error(`shadcn could not install:\n${stdout}${stderr}`);
  }

  const ours = files
    .filter((file) => !isTheirs(file))
    .map(({ target }) => app.pathOf(target));
  writeRecord({
    ...readRecord(),
    ...Object.fromEntries(ours.map((path) => [path, hashOfFile(path)])),
  });
  const added = Object.values(packages).flat();
  console.log(
    `✔ installed ${files.length} files${added.length > 0 ? `, and ${added.join(", ")}` : ""}`,
  );
}

export function readRecord(): Record<string, string> {
  return existsSync(RECORD)
    ? readJson<{ files: Record<string, string> }>(RECORD).files
    : {};
}

export function writeRecord(files: Record<string, string>): void {
  writeJson(RECORD, {
    version: 1,
    files: Object.fromEntries(Object.entries(files).sort()),
  });
}

/** Git may have changed the line ends, which is no edit. */
export function hashOf(text: string): string {
  return createHash("sha256")
    .update(text.replaceAll("\r\n", "\n"))
    .digest("hex")
    .slice(0, 16);
}

export function hashOfFile(path: string): string {
  return hashOf(readFileSync(path, "utf8"));
}
