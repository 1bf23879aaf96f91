// Builds the registry with the stock shadcn CLI.

import { execFileSync } from "node:child_process";
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../paths";
import { SHADCN } from "../shadcn";
import { frontPage } from "./front-page";
import { manifest } from "./manifest";

/** Writes registry.json and public/ into `folder`. */
export function buildRegistry(folder = ROOT): void {
  const source = join(folder, "registry.json");
  const output = join(folder, "public/r");
  rmSync(output, { recursive: true, force: true });
  mkdirSync(output, { recursive: true });
  writeFileSync(source, `${JSON.stringify(manifest(), null, 2)}\n`);
  writeFileSync(join(folder, "public/index.html"), frontPage(manifest()));
  execFileSync(
    process.execPath,
    [SHADCN, "build", source, "--output", output],
    {
      cwd: ROOT,
      stdio: "pipe",
    },
  );
}
