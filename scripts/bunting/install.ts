// Puts files and packages into an app, all or none, and notes what the files were.

import { existsSync } from "node:fs";
import { posix } from "node:path";
import { SCRIPTS } from "../registry/items";
import { type App, importPrefix, pathOf } from "./app";
import {
  type BuiltFile,
  type BuiltItem,
  filesIn,
  isTheirs,
  nameOf,
  packagesOf,
} from "./catalog";
import { fingerprint } from "./fingerprint";
import { formatFiles } from "./formatter";
import type { Inventory } from "./inventory";
import { jsonText, type PackageJson, rangesOf, readPackage } from "./json";
import { LOCK, type Lock, lockText } from "./lock";
import { installPackages } from "./package-manager";
import { NEXT_TYPES, withExports, withPeers } from "./shared-package";
import { type Transaction, transact } from "./transaction";

export interface Plan {
  items: BuiltItem[];
  write: BuiltFile[];
  remove: string[];
}

export function install(
  app: App,
  inventory: Inventory,
  { items, write, remove }: Plan,
): void {
  transact((transaction) => {
    setUpPackage(transaction, app, items);

    const texts = new Map(
      write.map((file) => [pathOf(app, file.target), textOf(app, file)]),
    );
    for (const [path, text] of supportFiles(app)) {
      if (existsSync(path)) continue;
      texts.set(path, text);
      transaction.report.push(`✔ created ${path}`);
    }
    for (const [path, text] of texts) transaction.write(path, text);
    if (write.length > 0)
      transaction.report.push(`✔ installed ${write.length} files`);
    for (const path of remove) {
      transaction.remove(path);
      transaction.report.push(`✔ deleted ${path}`);
    }
    const formatted = formatFiles([...texts.keys()]);
    transaction.report.push(...formatted);

    const lock = lockAfter(app, inventory, { items, write, remove });
    if (lockText(lock) !== lockText(inventory.lock)) {
      transaction.write(LOCK, lockText(lock));
      formatFiles([LOCK]);
    }
  });
}

/** A file's text with the app's own way to import. */
export function textOf(app: App, { target, content }: BuiltFile): string {
  const path = pathOf(app, target);
  return content.replace(
    /^((?:import|export|\}) [^"\n]*)"@\/(lib|components)\//gm,
    (_, start: string, folder: "lib" | "components") =>
      `${start}"${importPrefix(app, folder, path)}/`,
  );
}

function lockAfter(
  app: App,
  inventory: Inventory,
  { items, write }: Plan,
): Lock {
  const lock = { ...inventory.lock };
  for (const file of filesIn(items).filter((one) => !isTheirs(one))) {
    const isCurrent =
      write.includes(file) || inventory.statusOf(file) === "current";
    if (isCurrent)
      lock[pathOf(app, file.target)] = fingerprint(file.target, file.content);
  }
  return Object.fromEntries(
    Object.entries(lock).filter(([path]) => existsSync(path)),
  );
}

function setUpPackage(
  transaction: Transaction,
  app: App,
  items: BuiltItem[],
): void {
  const files = filesIn(items);
  const before = readPackage();
  const peered = app.shared ? withPeers(before, app.shared.apps) : before;
  const exported = app.shared ? withExports(peered, app, files) : peered;
  const hasCli = files.some(({ target }) => target === "~/scripts/flags.ts");
  const after = hasCli ? withScripts(transaction, exported) : exported;
  if (after !== before)
    transaction.write("package.json", jsonText("package.json", after));
  if (peered !== before)
    transaction.report.push(
      "✔ added Next.js, React and their types, as your apps have them",
    );
  if (exported !== peered)
    transaction.report.push('✔ added to "exports" in package.json');

  const listed = rangesOf(after);
  const packages = packagesOf(items, "dependencies").filter(
    (spec) => !(nameOf(spec) in listed),
  );
  const devPackages = packagesOf(items, "devDependencies").filter(
    (spec) => !(nameOf(spec) in listed) && !packages.includes(spec),
  );
  if (packages.length + devPackages.length > 0 || peered !== before)
    installPackages(transaction, packages, devPackages);
}

function withScripts({ report }: Transaction, json: PackageJson): PackageJson {
  const absent = Object.entries(SCRIPTS).filter(([name, command]) => {
    const existing = json.scripts?.[name];
    if (existing && existing !== command)
      report.push(`⚠ kept your own script "${name}". Bunting's is: ${command}`);
    return !existing;
  });
  if (absent.length === 0) return json;
  report.push(`✔ added the scripts ${absent.map(([name]) => name).join(", ")}`);
  return {
    ...json,
    scripts: { ...json.scripts, ...Object.fromEntries(absent) },
  };
}

/** Files that are in no item, and are written once. */
function supportFiles({ aliases, shared, folders }: App): [string, string][] {
  if (shared)
    return [[posix.join(folders.lib, "flags/next-types.d.ts"), NEXT_TYPES]];
  if (!aliases) return [];
  // With this file, `shadcn add` puts later items in the same places.
  const settings = {
    $schema: "https://ui.shadcn.com/schema.json",
    style: "new-york",
    rsc: true,
    tsx: true,
    // With a base colour, shadcn would fetch it. Bunting has no use for one.
    tailwind: { config: "", css: "", baseColor: "", cssVariables: true },
    aliases,
  };
  return [["components.json", jsonText("components.json", settings)]];
}
