// Installs this repository's packages if they are missing or stale. It is plain
// JavaScript because nothing is there yet to run TypeScript.

import { execSync } from "node:child_process";
import { statSync } from "node:fs";

const root = new URL("..", import.meta.url);
const changedAt = (path) =>
  statSync(new URL(path, root), { throwIfNoEntry: false })?.mtimeMs ?? 0;

if (
  changedAt("node_modules/.package-lock.json") < changedAt("package-lock.json")
) {
  execSync("npm ci --include=dev", { cwd: root, stdio: "inherit" });
}
