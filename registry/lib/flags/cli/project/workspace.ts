// The npm, pnpm, yarn or bun workspace around the flags, and its package manager.

import { existsSync, readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { filesIn } from "../uses/gitignore";
import { findUp, paths } from "./paths";

export type PackageManager = "npm" | "pnpm" | "yarn" | "bun";

export interface Package {
  folder: string;
  name: string | undefined;
  /** The names of its dependencies, of every kind. */
  dependencies: string[];
}

interface Manifest {
  name?: string;
  workspaces?: unknown;
  exports?: unknown;
  main?: string;
  packageManager?: string;
  dependencies?: object;
  devDependencies?: object;
  peerDependencies?: object;
}

const LOCKFILES: [string, PackageManager][] = [
  ["pnpm-lock.yaml", "pnpm"],
  ["bun.lock", "bun"],
  ["bun.lockb", "bun"],
  ["yarn.lock", "yarn"],
  ["package-lock.json", "npm"],
];

/** With no workspace, this is the app's own folder. */
export function workspaceRoot(folder = paths.root): string {
  const pnpm = join(folder, "pnpm-workspace.yaml");
  // A lone app has this file too, for pnpm's settings.
  const listsPackages =
    existsSync(pnpm) && /^\W*packages\W*:/m.test(readFileSync(pnpm, "utf8"));
  if (listsPackages || manifestOf(folder).workspaces) return folder;
  if (folder !== dirname(folder)) return workspaceRoot(dirname(folder));
  // Other tools keep their list elsewhere, and still leave one lockfile at the top.
  const { exports, main } = manifestOf(paths.root);
  const lockfiles = LOCKFILES.map(([name]) => name);
  return (
    ((exports ?? main) ? findUp(paths.root, ...lockfiles) : undefined) ??
    paths.root
  );
}

export function packageAround(path: string): Package {
  const folder = findUp(path, "package.json") ?? path;
  const { name, dependencies, devDependencies, peerDependencies } =
    manifestOf(folder);
  const all = { ...dependencies, ...devDependencies, ...peerDependencies };
  return { folder, name, dependencies: Object.keys(all) };
}

/** Every package below the workspace's root, that one included. */
export function workspacePackages(files = filesIn(workspaceRoot())): Package[] {
  return files
    .filter((path) => basename(path) === "package.json")
    .map((path) => packageAround(dirname(path)));
}

/** The other packages that depend on the one with the flags, directly or not. */
export function dependents(packages = workspacePackages()): Package[] {
  const found = new Set(packages.filter(({ folder }) => folder === paths.root));
  for (const { name = "" } of found) {
    for (const one of packages)
      if (one.dependencies.includes(name)) found.add(one);
  }
  return [...found].slice(1);
}

export function packageManager(folder = paths.root): PackageManager {
  const declared = manifestOf(folder).packageManager?.split("@")[0];
  const found =
    LOCKFILES.find(([, manager]) => manager === declared) ??
    LOCKFILES.find(([name]) => existsSync(join(folder, name)));
  if (found) return found[1];
  return folder === dirname(folder) ? "npm" : packageManager(dirname(folder));
}

/** What to type in this app for `flags <args>`. */
export function flagsCommand(args: string): string {
  const manager = packageManager();
  if (manager === "npm") return `npm run flags -- ${args}`;
  return `${manager === "bun" ? "bun run" : manager} flags ${args}`;
}

/** Messages say "flags sync", which is on nobody's PATH. This follows such a message. */
export function printHowToRun(message: string): void {
  const named = /(?:\b[Rr]un|See|:) flags ([a-z]+)/g;
  const names = new Set([...message.matchAll(named)].map(([, name]) => name));
  const [name = ""] = names.size > 1 ? ["<command>"] : names;
  if (name)
    console.error(`In this app, flags ${name} is: ${flagsCommand(name)}`);
}

function manifestOf(folder: string): Manifest {
  try {
    const text = readFileSync(join(folder, "package.json"), "utf8");
    return { ...(JSON.parse(text.trim()) as Manifest) };
  } catch {
    // There is none, or it is a template or a test's fixture.
    return {};
  }
}
