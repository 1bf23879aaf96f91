// The app that `bunting` runs in, and where shadcn puts files in it.

import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { createPathsMatcher, getTsconfig } from "get-tsconfig";

export interface App {
  aliases: { lib: string; components: string; utils: string };
  /** Where a registry file lands, from the app's root. */
  pathOf(target: string): string;
}

export interface PackageJson {
  packageManager?: string;
  scripts?: Record<string, string>;
  dependencies?: Record<string, string>;
  devDependencies?: Record<string, string>;
}

export function findApp(): App {
  if (!existsSync("package.json") || !hasPackage("next")) {
    throw new Error(
      "This folder is no Next.js app. Run this beside the package.json that lists next.",
    );
  }
  const tsconfig = existsSync("tsconfig.json") ? getTsconfig() : null;
  const match = tsconfig && createPathsMatcher(tsconfig);
  const prefix = Object.entries(tsconfig?.config.compilerOptions?.paths ?? {})
    .find(
      ([alias, [folder = ""]]) =>
        alias.endsWith("/*") && /^(\.\/)?(src\/)?\*$/.test(folder),
    )?.[0]
    .slice(0, -2);

  const given = existsSync("components.json")
    ? readJson<{ aliases: Partial<App["aliases"]> }>("components.json").aliases
    : prefix && {
        components: `${prefix}/components`,
        utils: `${prefix}/lib/utils`,
      };
  if (!match || !given) {
    throw new Error(
      'Bunting needs TypeScript and an import alias. Add "paths": { "@/*": ["./src/*"] } to the compilerOptions in tsconfig.json.',
    );
  }
  const { components = "", utils = "", lib = dirname(utils) } = given;
  const aliases = { components, lib, utils };

  function pathOf(target: string): string {
    const [, alias, rest = ""] = /^@(lib|components)(\/.*)/.exec(target) ?? [];
    if (!alias)
      return target.startsWith("~/")
        ? target.slice(2)
        : existsSync("src")
          ? `src/${target}`
          : target;
    const name = alias === "lib" ? lib : components;
    const [path] = match?.(name + rest) ?? [];
    if (path) return relative(".", path).replaceAll(sep, "/");
    throw new Error(
      `The alias "${name}" in components.json is not among the paths in tsconfig.json.`,
    );
  }
  return { aliases, pathOf };
}

export function hasPackage(name: string): boolean {
  const { dependencies, devDependencies } =
    readJson<PackageJson>("package.json");
  return name in { ...dependencies, ...devDependencies };
}

export function readJson<T>(path: string): T {
  try {
    return JSON.parse(readFileSync(path, "utf8").trim());
  } catch (error) {
    throw new Error(`${path} could not be read: ${(error as Error).message}`);
  }
}

/** Keeps the indent and the line ends of the file that is there. */
export function writeJson(path: string, value: object): void {
  const before = existsSync(path) ? readFileSync(path, "utf8") : "";
  const text = `${JSON.stringify(value, null, /^[ \t]+/m.exec(before)?.[0] ?? 2)}\n`;
  writeFileSync(
    path,
    before.includes("\r\n") ? text.replaceAll("\n", "\r\n") : text,
  );
}

/** The nearest of these files, in the app or a folder above it. */
export function findUp(
  names: string[],
  folder = process.cwd(),
): string | undefined {
  const found = names.map((name) => join(folder, name)).find(existsSync);
  return (
    found ??
    (folder === dirname(folder) ? undefined : findUp(names, dirname(folder)))
  );
}
