// `bunting upgrade`: every installed item, but none of the user's own files.

import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { createInterface } from "node:readline/promises";
import { DEPLOY_NOTE } from "../registry/notes";
import { type App, pathOf } from "./app";
import { type BuiltFile, filesIn, isOptional, readCatalog } from "./catalog";
import { formatText } from "./formatter";
import { install, textOf } from "./install";
import { Inventory, type Status } from "./inventory";
import { packageManager } from "./package-manager";
import { preflight } from "./preflight";
import { selfCommand } from "./self";

interface Options {
  yes?: boolean | undefined;
  "dry-run"?: boolean | undefined;
  "keep-edits"?: boolean | undefined;
}

/** With no file, the path is deleted. */
interface Step {
  path: string;
  status: Status;
  file?: BuiltFile;
}

/** Gives the exit code. */
export async function upgrade(app: App, options: Options): Promise<number> {
  const inventory = new Inventory(app, readCatalog());
  const has = (name: string): boolean =>
    existsSync(pathOf(app, `@lib/flags/${name}`));
  if (!has("kit.ts") && !has("engine")) {
    throw new Error(
      `Bunting is not installed here. Run: ${selfCommand("init")}`,
    );
  }
  const items = inventory.withNeeds(inventory.installedItems());
  preflight(app, items);

  const all: Step[] = [
    ...filesIn(items)
      .filter((file) => needsWriting(inventory, file))
      .map((file) => ({
        path: pathOf(app, file.target),
        status: inventory.statusOf(file),
        file,
      })),
    ...[...inventory.droppedFrom(items)].map(([path, status]) => ({
      path,
      status,
    })),
  ];
  const edited = all.filter(
    ({ status }) => status === "edited" || status === "unknown",
  );
  for (const step of edited) showLoss(app, step);
  const steps = all.filter(
    (step) => !(options["keep-edits"] && edited.includes(step)),
  );
  const write = steps.flatMap(({ file }) => file ?? []);
  const remove = steps.filter(({ file }) => !file).map(({ path }) => path);

  if (options["dry-run"]) {
    console.log(
      `would write ${write.length} files, and delete ${remove.length}`,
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

  install(app, inventory, { items, write, remove });
  for (const file of filesIn(items)) {
    if (isOptional(file.target) && inventory.statusOf(file) === "unknown") {
      console.log(`⚠ kept your own ${pathOf(app, file.target)}`);
    }
  }
  console.log(`✔ up to date: ${items.map((item) => item.name).join(", ")}`);
  const sync = `${packageManager()} run flags sync`;
  if (!has("flags.config.ts")) {
    console.log(
      `Some of your own files are missing. Create them with: ${sync}`,
    );
  } else if (write.some(({ target }) => target.includes("/engine/"))) {
    console.log(
      `\nBring the generated files up to date with: ${sync}\n${DEPLOY_NOTE}`,
    );
  }
  return 0;
}

function needsWriting(inventory: Inventory, file: BuiltFile): boolean {
  switch (inventory.statusOf(file)) {
    case "current":
      return false;
    // A file that this release has not changed keeps its edits, with no question.
    case "edited":
      return !inventory.isEditOfCurrent(file);
    case "unknown":
      return !isOptional(file.target);
    default:
      return true;
  }
}

function showLoss(app: App, { path, status, file }: Step): void {
  const state =
    status === "edited" ? "has local edits" : "may have local edits";
  console.log(
    `\n⚠ ${path} ${state}. The upgrade would ${file ? "change it so:" : "delete it."}`,
  );
  if (file) console.log(diff(path, formatText(path, textOf(app, file))));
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
