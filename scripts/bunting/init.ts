// `bunting init` and `bunting add`. Neither ever replaces a file.

import { existsSync } from "node:fs";
import type { App } from "./app";
import { builtItem, install, isTheirs } from "./install";
import { addScripts, packageManager } from "./prepare";

export function init(app: App): void {
  add(app, ["flags"]);
  const { lib, components } = app.aliases;
  console.log(`
In your root layout:

  import { FlagsProvider } from "${components}/flags/flags-provider";
  import { pickClientFlags, resolveAllFlags } from "${lib}/flags/runtime";

  <FlagsProvider flags={resolveAllFlags().then(pickClientFlags)}>{children}</FlagsProvider>

Then make a flag with: ${packageManager()} run flags:new`);
}

export function add(app: App, names: string[]): void {
  const has = (target: string): boolean => existsSync(app.pathOf(target));
  const items = names.map(builtItem);
  const hasRuntime = has("@lib/flags/engine");
  if (!hasRuntime && has("@lib/flags/kit.ts")) {
    throw new Error(
      `${app.pathOf("@lib/flags")} holds another flag kit. To move over from Fargo Flags, run bunting upgrade.`,
    );
  }
  if (
    !hasRuntime &&
    !names.some((name) => /^flags(-core|-runtime)?$/.test(name))
  ) {
    throw new Error(
      "Bunting is not installed here yet. Run bunting init first.",
    );
  }

  // Starter flags that the user has deleted must not come back.
  const isNew = !has("@lib/flags/registry.config.ts");
  const files = new Map(
    items.flatMap((item) => item.files).map((file) => [file.target, file]),
  );
  const absent = [...files.values()].filter(
    (file) => !has(file.target) && (isNew || !isTheirs(file)),
  );
  install(app, items, absent);
  if (absent.length === 0)
    console.log(`✔ already installed: ${names.join(", ")}`);
  if (files.has("~/scripts/flags.ts")) addScripts();
  for (const { docs, devDependencies } of items) {
    // The CLI's note is about the scripts, which were added just now.
    if (docs && !devDependencies?.includes("tsx")) console.log(docs);
  }
}
