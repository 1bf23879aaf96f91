// The app or package that `bunting` runs in: where files land, and how they import each other.

import { existsSync, readdirSync } from "node:fs";
import { posix, relative, resolve, sep } from "node:path";
import {
  createPathsMatcher,
  getTsconfig,
  type TsConfigResult,
} from "get-tsconfig";
import { rangesOf, readJson, readPackage } from "./json";
import { hasPages, nextApps, workspaceRoot } from "./workspace";

interface Aliases {
  lib: string;
  components: string;
  utils: string;
}

export interface App {
  /** From the app's root. */
  folders: { lib: string; components: string; app: string };
  /** With none, files import each other by relative paths. */
  aliases: Aliases | undefined;
  tsconfig: TsConfigResult | null;
  /** Set in a package that a workspace's apps share. */
  shared?: { name: string; apps: string[] };
}

export function findApp(): App {
  const json = readPackage();
  const root = workspaceRoot();
  const tsconfig = existsSync("tsconfig.json") ? getTsconfig() : null;
  if (rangesOf(json).next && (!root || hasPages("."))) return nextApp(tsconfig);
  if (!root || !existsSync("package.json")) {
    throw new Error(
      "This folder is no Next.js app. Run this beside the package.json that lists next, or in a package of a workspace.",
    );
  }
  if (!json.name) {
    throw new Error(
      'Apps import a package by its name. Add one to package.json, such as "name": "@repo/flags".',
    );
  }
  const base = packageBase();
  return {
    // In a folder called app, the routes would make this package look like an app.
    folders: {
      lib: `${base}lib`,
      components: `${base}components`,
      app: `${base}routes`,
    },
    // An app compiles these files, and would read an alias as its own.
    aliases: undefined,
    tsconfig,
    shared: { name: json.name, apps: nextApps(root) },
  };
}

/** Where a registry file lands, from the app's root. */
export function pathOf({ folders }: App, target: string): string {
  return posix.normalize(
    target
      .replace(/^app(?=\/)/, () => folders.app)
      .replace(
        /^@(lib|components)(?=\/)/,
        (_, name: "lib" | "components") => folders[name],
      )
      .replace(/^~\//, ""),
  );
}

/** What the file at `from` writes to import from lib or components. */
export function importPrefix(
  app: App,
  folder: "lib" | "components",
  from: string,
): string {
  if (app.aliases) return app.aliases[folder];
  const path = posix.relative(posix.dirname(from), app.folders[folder]) || ".";
  return /^\.\.?(\/|$)/.test(path) ? path : `./${path}`;
}

function nextApp(tsconfig: TsConfigResult | null): App {
  if (!tsconfig) {
    throw new Error(
      "Bunting needs TypeScript. Create an empty tsconfig.json, and run next dev once: it fills the file in.",
    );
  }
  const base = existsSync("src") ? "src/" : "";
  // Next.js ignores src/app beside a root app or pages.
  const app = existsSync("app") || existsSync("pages") ? "app" : `${base}app`;
  const aliases = givenAliases() ?? aliasesFor(tsconfig, base);
  if (!aliases) {
    const folders = { lib: `${base}lib`, components: `${base}components`, app };
    return { folders, aliases, tsconfig };
  }
  const folderOf = (alias: string): string => {
    const folder =
      aliasedFolder(tsconfig, alias) ?? aliasedFolder(packageImports(), alias);
    if (folder) return folder;
    throw new Error(
      `The alias "${alias}" in components.json is not among the paths in tsconfig.json. Add it there, or correct it.`,
    );
  };
  const { lib, components } = aliases;
  return {
    folders: { lib: folderOf(lib), components: folderOf(components), app },
    // An entry of "imports" has one file ending, and Bunting's folders have two.
    aliases: [lib, components].every((one) => aliasedFolder(tsconfig, one))
      ? aliases
      : undefined,
    tsconfig,
  };
}

function givenAliases(): Aliases | undefined {
  if (!existsSync("components.json")) return undefined;
  const { aliases } = readJson<{ aliases?: Partial<Aliases> }>(
    "components.json",
  );
  if (!aliases) return undefined;
  const { components, utils = "", lib = posix.dirname(utils) } = aliases;
  if (components && lib !== ".") return { components, lib, utils };
  throw new Error(
    'The "aliases" in components.json need both "components" and "lib", such as "@/components" and "@/lib".',
  );
}

/** By the alias for the app's source, else by one for its root. */
function aliasesFor(
  tsconfig: TsConfigResult,
  base: string,
): Aliases | undefined {
  const prefixes = Object.keys(tsconfig.config.compilerOptions?.paths ?? {})
    .filter((alias) => alias.endsWith("/*"))
    .map((alias) => alias.slice(0, -1));
  const [prefix] = [`${base}lib`, "lib"].flatMap((folder) =>
    prefixes.filter((one) => aliasedFolder(tsconfig, `${one}lib`) === folder),
  );
  if (!prefix) return undefined;
  const lib = `${prefix}lib`;
  return { components: `${prefix}components`, lib, utils: `${lib}/utils` };
}

/** package.json's "imports", such as "#lib/*": "./src/lib/*.ts", as if they were a tsconfig's paths. */
function packageImports(): TsConfigResult {
  const paths = Object.entries(readPackage().imports ?? {}).map(
    ([alias, target]): [string, string[]] => [
      alias,
      [target].flat().filter((one) => typeof one === "string"),
    ],
  );
  return {
    path: resolve("package.json"),
    config: {
      compilerOptions: { baseUrl: ".", paths: Object.fromEntries(paths) },
    },
  };
}

function aliasedFolder(
  tsconfig: TsConfigResult,
  alias: string,
): string | undefined {
  const [path] = createPathsMatcher(tsconfig)?.(`${alias}/flags`) ?? [];
  const folder =
    path && posix.dirname(relative(".", path).replaceAll(sep, "/"));
  // With a baseUrl, any name at all matches a folder of that name.
  return /^[@~#]/.test(alias) && folder?.endsWith(alias) ? undefined : folder;
}

/** Only `exports` can hide src/ from an import, and a first `exports` would hide the package's other files. */
function packageBase(): "src/" | "" {
  if (!existsSync("src") || existsSync("lib/flags/kit.ts")) return "";
  const hasOthers = readdirSync("src").some(
    (name) => !/^(\.|index\.)/.test(name),
  );
  return readPackage().exports ||
    !hasOthers ||
    existsSync("src/lib/flags/kit.ts")
    ? "src/"
    : "";
}
