// Reads and prints the app's JSON files.

import { existsSync, readFileSync } from "node:fs";

export interface PackageJson {
  name?: string;
  type?: string;
  main?: string;
  exports?: unknown;
  imports?: Record<string, unknown>;
  workspaces?: unknown;
  packageManager?: string;
  scripts?: Record<string, string>;
  dependencies?: Record<string, string>;
  devDependencies?: Record<string, string>;
  peerDependencies?: Record<string, string>;
}

export function readJson<T>(path: string): T {
  try {
    const value: unknown = JSON.parse(readFileSync(path, "utf8").trim());
    if (value && typeof value === "object") return value as T;
    throw new Error("it holds no object");
  } catch (error) {
    throw new Error(`${path} could not be read: ${(error as Error).message}`);
  }
}

export function readPackage(folder = "."): PackageJson {
  const path = folder === "." ? "package.json" : `${folder}/package.json`;
  return existsSync(path) ? readJson(path) : {};
}

/** The range of each package that a package.json lists, in any role. */
export function rangesOf(json: PackageJson): Record<string, string> {
  return {
    ...json.peerDependencies,
    ...json.devDependencies,
    ...json.dependencies,
  };
}

/** With the indent and the line ends of the file that is there. */
export function jsonText(path: string, value: object): string {
  const before = existsSync(path) ? readFileSync(path, "utf8") : "";
  const text = `${JSON.stringify(value, null, /^[ \t]+/m.exec(before)?.[0] ?? 2)}\n`;
  return before.includes("\r\n") ? text.replaceAll("\n", "\r\n") : text;
}
