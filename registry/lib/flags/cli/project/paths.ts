// Where the app's files are. All is found from this file's own place.

import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, relative, sep } from "node:path";
import { fileURLToPath } from "node:url";

const cli = dirname(dirname(fileURLToPath(import.meta.url)));
const flags = dirname(cli);

export const paths = {
  /** The folder of the app's package.json. */
  root: findUp(flags, "package.json") ?? process.cwd(),
  flags,
  defs: join(flags, "defs"),
  registry: join(flags, "registry.config.ts"),
  config: join(flags, "flags.config.ts"),
  clientDefaults: join(flags, "client-defaults.ts"),
  state: join(flags, "flags.state.json"),
  stateSchema: join(flags, "flags.state.schema.json"),
};

export const requireFromApp = createRequire(paths.registry);

/** A module of the CLI, or `undefined` if the item that brings it is not installed. */
export function cliModule<Exports>(name: string): Exports | undefined {
  const path = join(cli, `${name}.ts`);
  return existsSync(path) ? (requireFromApp(path) as Exports) : undefined;
}

/** The nearest folder, from this one upward, that holds one of these files. */
export function findUp(folder: string, ...names: string[]): string | undefined {
  if (names.some((name) => existsSync(join(folder, name)))) return folder;
  return folder === dirname(folder)
    ? undefined
    : findUp(dirname(folder), ...names);
}

/** A path as messages show it: from the app's root, with forward slashes. */
export function shown(path: string): string {
  return relative(paths.root, path).replaceAll(sep, "/");
}

/** What one file writes to import another. */
export function specifier(from: string, to: string): string {
  const path = relative(dirname(from), to)
    .replaceAll(sep, "/")
    .replace(/\.ts$/, "");
  return path.startsWith("../") ? path : `./${path}`;
}
