// `bunting upgrade`: every installed item, but none of the user's own files.

import { spawnSync } from "node:child_process";
import { existsSync, rmSync } from "node:fs";
import { createInterface } from "node:readline/promises";
import { items } from "../registry/items";
import type { App } from "./app";
import {
  type BuiltItem,
  builtItem,
  hashOf,
  hashOfFile,
  install,
  isTheirs,
  readRecord,
  writeRecord,
} from "./install";
import { addScripts, packageManager } from "./prepare";

interface Options {
  yes?: boolean;
  "dry-run"?: boolean;
  "keep-edits"?: boolean;
}

/** Gives the exit code. */
export async function upgrade(app: App, options: Options): Promise<number> {
  const installed = installedItems(app);
  if (installed.length === 0)
    throw new Error("Bunting is not installed here. Run bunting init.");
  const record = readRecord();
  const shipped = new Map(
    installed
      .flatMap((item) => item.files)
      .map((file) => [app.pathOf(file.target), file]),
  );
  const textOf = (path: string): string =>
    (shipped.get(path)?.content ?? "")
      .replaceAll('from "@/lib/', `from "${app.aliases.lib}/`)
      .replaceAll('from "@/components/', `from "${app.aliases.components}/`);

  const stale = [...shipped.keys()].filter(
    (path) => !existsSync(path) || hashOfFile(path) !== hashOf(textOf(path)),
  );
  // A file that this release has not changed keeps its edits, with no question.
  const changed = stale.filter(
    (path) => !existsSync(path) || record[path] !== hashOf(textOf(path)),
  );
  const dropped = Object.keys(record).filter(
    (path) => !shipped.has(path) && existsSync(path),
  );
  const edited = [...changed, ...dropped].filter(
    (path) => existsSync(path) && hashOfFile(path) !== record[path],
  );

  for (const path of edited) {
    const state = record[path] ? "has local edits" : "may have local edits";
    console.log(
      `\n⚠ ${path} ${state}. The upgrade would ${shipped.has(path) ? "change it so:" : "delete it."}`,
    );
    if (shipped.has(path)) console.log(diff(path, textOf(path)));
  }
  if (options["dry-run"]) {
    console.log(
      `would write ${changed.length} files, and delete ${dropped.length}`,
    );
    return 0;
  }
  if (edited.length > 0 && !options.yes && !options["keep-edits"]) {
    if (!process.stdin.isTTY) {
      console.error(
        "✖ Nothing was changed. Add --yes to replace those files, or --keep-edits.",
      );
      return 2;
    }
    if (!(await agrees("Replace those files?"))) return 130;
  }

  const isReplaced = (path: string): boolean =>
    !(options["keep-edits"] && edited.includes(path));
  install(
    app,
    installed,
    changed.filter(isReplaced).flatMap((path) => shipped.get(path) ?? []),
  );
  for (const path of dropped.filter(isReplaced)) {
    rmSync(path);
    console.log(`✔ deleted ${path}`);
  }
  const noted = readRecord();
  for (const path of shipped.keys())
    if (!stale.includes(path)) noted[path] = hashOfFile(path);
  writeRecord(
    Object.fromEntries(
      Object.entries(noted).filter(([path]) => existsSync(path)),
    ),
  );

  if (shipped.has("scripts/flags.ts")) addScripts();
  console.log(`✔ up to date: ${installed.map((item) => item.name).join(", ")}`);
  if (!existsSync(app.pathOf("@lib/flags/flags.config.ts"))) {
    console.log(
      `Some of your own files are missing. Create them with: ${packageManager()} run flags sync`,
    );
  }
  return 0;
}

/** An item is installed if the app has a file that no smaller item would have brought. */
function installedItems(app: App): BuiltItem[] {
  const all = items
    .map(({ name }) => builtItem(name))
    .filter((item) => !item.files.some(isTheirs));
  return all.filter(({ files }) => {
    const smaller = all
      .filter((other) => other.files.length < files.length)
      .flatMap((other) => other.files);
    // A route at the same address may be the app's own.
    return files.some(
      ({ target }) =>
        !target.startsWith("app/") &&
        existsSync(app.pathOf(target)) &&
        !smaller.some((file) => file.target === target),
    );
  });
}

function diff(path: string, input: string): string {
  const args = [
    "diff",
    "--no-index",
    "--no-color",
    "--ignore-space-at-eol",
    "--",
    path,
    "-",
  ];
  const { stdout } = spawnSync("git", args, { input, encoding: "utf8" });
  return stdout
    ? stdout.slice(stdout.indexOf("\n@@") + 1)
    : "  (Install Git to see the lines.)";
}

async function agrees(question: string): Promise<boolean> {
  const terminal = createInterface(process.stdin, process.stdout);
  const closed = new Promise<string>((resolve) =>
    terminal.once("close", () => resolve("")),
  );
  const answer = await Promise.race([
    terminal.question(`${question} (y/N) `).catch(() => ""),
    closed,
  ]);
  terminal.close();
  return /^y(es)?$/i.test(answer.trim());
}
