// What lies above and beside the folder that `bunting` runs in.

import { existsSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { rangesOf, readJson, readPackage } from "./json";

/** This folder and each above it. */
export function foldersUp(folder = process.cwd()): string[] {
  const parent = dirname(folder);
  return parent === folder ? [folder] : [folder, ...foldersUp(parent)];
}

/** The nearest of these files. */
export function findUp(names: string[], from?: string): string | undefined {
  return foldersUp(from)
    .flatMap((folder) => names.map((name) => join(folder, name)))
    .find((path) => existsSync(path));
}

/** The script of an installed package's command. */
export function binOf(name: string): string | undefined {
  const path = findUp([`node_modules/${name}/package.json`]);
  if (!path) return undefined;
  const { bin } = readJson<{ bin: string | Record<string, string> }>(path);
  return join(
    dirname(path),
    typeof bin === "string" ? bin : (Object.values(bin)[0] ?? ""),
  );
}

/** The root of the workspace above this folder. */
export function workspaceRoot(): string | undefined {
  return foldersUp()
    .slice(1)
    .find(
      (folder) =>
        existsSync(join(folder, "pnpm-workspace.yaml")) ||
        readPackage(folder).workspaces,
    );
}

/** Whether Next.js runs here. A package may list `next` only to compile against it. */
export function hasPages(folder: string): boolean {
  const signs = /^(app|pages|next\.config\.\w+)$/;
  return [folder, join(folder, "src")].some(
    (one) =>
      existsSync(one) && readdirSync(one).some((name) => signs.test(name)),
  );
}

/** The folders of the Next.js apps below a workspace's root. */
export function nextApps(root: string, depth = 4): string[] {
  if (depth === 0) return [];
  return readdirSync(root, { withFileTypes: true })
    .filter(
      (entry) => entry.isDirectory() && !/^(\.|node_modules$)/.test(entry.name),
    )
    .map((entry) => join(root, entry.name))
    .sort()
    .flatMap((folder) => {
      if (!existsSync(join(folder, "package.json")))
        return nextApps(folder, depth - 1);
      return rangesOf(readPackage(folder)).next && hasPages(folder)
        ? [folder]
        : [];
    });
}
