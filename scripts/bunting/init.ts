// `bunting init` and `bunting add`. Neither ever replaces a file.

import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, statSync } from "node:fs";
import { posix } from "node:path";
import { needsOf } from "../registry/items";
import { layoutNote, pagesNote } from "../registry/notes";
import { type App, importPrefix, pathOf } from "./app";
import {
  type BuiltFile,
  filesIn,
  isOptional,
  isTheirs,
  readCatalog,
} from "./catalog";
import { install } from "./install";
import { Inventory } from "./inventory";
import { packageManager } from "./package-manager";
import { preflight } from "./preflight";
import { selfCommand } from "./self";
import { routeNotes } from "./shared-package";
import { binOf } from "./workspace";

export function init(app: App): void {
  add(app, ["flags"]);
  const { shared, folders } = app;
  const manager = packageManager();
  const pages = existsSync(folders.app)
    ? undefined
    : ["pages", "src/pages"].find((folder) => existsSync(folder));
  const prefixOf = (folder: "lib" | "components"): string =>
    shared
      ? `${shared.name}/${folder}`
      : importPrefix(app, folder, `${pages ?? folders.app}/file.tsx`);
  const range = /pnpm|bun/.test(manager) ? "workspace:*" : "*";
  const where = shared
    ? `Add "${shared.name}": "${range}" to the dependencies of each app, and run ${manager} install. In each root layout:`
    : "In your root layout, or in each if route groups have their own:";
  const [lib, components] = [prefixOf("lib"), prefixOf("components")];
  console.log(`
${pages ? pagesNote(lib, components) : `${where}\n\n${layoutNote(lib, components)}`}

Then make a flag with: ${manager} run flags:new
${pathOf(app, "@lib/flags/README.md")} says which files are yours.`);
}

export function add(app: App, names: string[]): void {
  const has = (target: string): boolean => existsSync(pathOf(app, target));
  const inventory = new Inventory(app, readCatalog());
  const asked = names.map((name) => inventory.item(name));
  const hasRuntime = has("@lib/flags/engine") && has("@lib/flags/kit.ts");
  if (
    !hasRuntime &&
    has("@lib/flags/kit.ts") &&
    has("@lib/flags/registry.config.ts")
  ) {
    throw new Error(
      `${pathOf(app, "@lib/flags")} holds another flag kit. To move over from Fargo Flags, run bunting upgrade:\n  ${selfCommand("upgrade")}`,
    );
  }
  if (!hasRuntime && asked.every((item) => needsOf(item).length > 0)) {
    throw new Error(
      `Bunting is not installed here yet. First run: ${selfCommand("init")}`,
    );
  }
  const installed = hasRuntime ? inventory.installedItems() : [];
  if (filesIn(installed).some((file) => inventory.statusOf(file) === "older")) {
    throw new Error(
      `This app has another release of Bunting, which these files would not fit. First run: ${selfCommand("upgrade")}`,
    );
  }

  const items = inventory.withNeeds(asked);
  const present = new Set(filesIn(installed).map(({ target }) => target));
  // Starter flags that the user has deleted must not come back.
  const isNew = !has("@lib/flags/registry.config.ts");
  const files = filesIn(items).filter((file) => isNew || !isTheirs(file));
  const incoming = files.filter(
    (file) => !present.has(file.target) && !(hasRuntime && isTheirs(file)),
  );
  preflight(
    app,
    items,
    incoming.flatMap((file) => clashes(app, inventory, file)),
  );

  const write = files.filter(({ target }) => !has(target));
  install(app, inventory, { items, write, remove: [] });
  if (isNew && write.some(({ target }) => target === "~/scripts/flags.ts"))
    syncGenerated();
  if (write.length === 0)
    console.log(`✔ already installed: ${names.join(", ")}`);
  for (const file of incoming) {
    if (inventory.statusOf(file) === "unknown" && !write.includes(file)) {
      console.log(
        `⚠ kept your own ${pathOf(app, file.target)}, in place of Bunting's`,
      );
    }
  }
  const notes = items
    .filter((item) => asked.includes(item) || !installed.includes(item))
    .flatMap(({ docs }) => docs ?? []);
  for (const note of [
    ...new Set(notes),
    ...(app.shared ? routeNotes(app.shared.name, write) : []),
  ])
    console.log(note);
}

/** The editor's hints depend on the app's version of Zod. If this fails, `flags check` asks for it. */
function syncGenerated(): void {
  const tsx = binOf("tsx");
  if (tsx) spawnSync(process.execPath, [tsx, "scripts/flags.ts", "sync"]);
}

/** A file of the app's where this one would go, or one that answers to the same import. */
function clashes(app: App, inventory: Inventory, file: BuiltFile): string[] {
  if (isOptional(file.target)) return [];
  const path = pathOf(app, file.target);
  const stem = path.replace(/(\/index)?\.tsx?$/, "");
  const endings =
    stem === path
      ? []
      : [".ts", ".tsx", ".js", ".jsx", "/index.ts", "/index.tsx", "/index.js"];
  const namesakes = endings
    .flatMap((ending) => inAnyCase(stem + ending))
    .filter((other) => other !== path);
  return [
    ...(inventory.statusOf(file) === "unknown" ? [path] : []),
    ...namesakes,
  ].map(
    (other) =>
      `${other} is your own, and Bunting has a file of that name. Rename or move yours, and run this again.`,
  );
}

/** Even on Linux, TypeScript refuses two files whose names differ only in case. */
function inAnyCase(path: string): string[] {
  const folder = posix.dirname(path);
  if (!existsSync(folder) || !statSync(folder).isDirectory()) return [];
  return readdirSync(folder)
    .map((name) => posix.join(folder, name))
    .filter((other) => other.toLowerCase() === path.toLowerCase());
}
