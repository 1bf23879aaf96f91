// Lists the files that Git does not ignore, by asking Git.

import { execFileSync } from "node:child_process";
import { lstatSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { findUp } from "../project/paths";

const NEVER = ["node_modules", ".git", ".next"];
const LIST = [
  ...["ls-files", "-z", "--cached", "--others", "--exclude-standard"],
  ...NEVER.map((name) => `--exclude=${name}`),
];

/** Links are not followed. With no Git installed, nothing counts as ignored. */
export function filesIn(folder: string): string[] {
  const names = git(folder, LIST) ?? inEmptyRepository(folder);
  // In a merge, Git lists a file once for each side.
  return names ? filesAmong(folder, [...new Set(names)], filesIn) : all(folder);
}

/** For a folder that is in no repository, in another user's, or in one that ignores all of it. */
function inEmptyRepository(folder: string): string[] | undefined {
  const empty = mkdtempSync(join(tmpdir(), "flags-"));
  try {
    git(empty, ["init", "--bare", "--template="]);
    const below = (top: string): string[] | undefined =>
      git(folder, [`--git-dir=${empty}`, `--work-tree=${top}`, ...LIST]);
    return below(findUp(folder, ".git") ?? folder) ?? below(folder);
  } finally {
    rmSync(empty, { recursive: true });
  }
}

function git(cwd: string, args: string[]): string[] | undefined {
  // A Git hook sets these for the top of its repository.
  const unset = {
    GIT_DIR: undefined,
    GIT_INDEX_FILE: undefined,
    GIT_WORK_TREE: undefined,
  };
  const env = { ...process.env, ...unset };
  try {
    const options = { cwd, env, stdio: "pipe", maxBuffer: Infinity } as const;
    return (
      execFileSync("git", args, options)
        .toString()
        .match(/[^\0]+/g) ?? undefined
    );
  } catch {
    return undefined;
  }
}

function all(folder: string): string[] {
  return filesAmong(folder, readdirSync(folder), all);
}

/** Git gives a submodule, or any repository inside another, as one name. */
function filesAmong(
  folder: string,
  names: string[],
  below: typeof all,
): string[] {
  return names.flatMap((name) => {
    if (name.split("/").some((step) => NEVER.includes(step))) return [];
    const path = join(folder, name.replace(/\/$/, ""));
    try {
      const entry = lstatSync(path);
      if (entry.isDirectory()) return path === folder ? all(path) : below(path);
      return entry.isFile() ? [path] : [];
    } catch {
      // It is deleted, or belongs to another user, as a database's volume may.
      return [];
    }
  });
}
