// The outside programs that tests and benchmarks use, where they are installed.

import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

function findProgram(...names: string[]): string | undefined {
  const folders = process.env.PATH?.split(delimiter) ?? [];
  return names
    .flatMap((name) => folders.map((folder) => join(folder, name)))
    .find(existsSync);
}

export const CHROMIUM =
  process.env.CHROMIUM_PATH ??
  findProgram("chromium", "chromium-browser", "google-chrome");
export const REDIS = findProgram("redis-server");
export const TMUX = findProgram("tmux");
