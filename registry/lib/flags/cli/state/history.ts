// What Git's history tells of this checkout and its state file.

import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { basename } from "node:path";
import type { Checkout } from "../../control/checkout";
import { differences, entryIn } from "../../control/entries";
import { markIn } from "../../control/marks";
import type { Switch } from "../../control/stamps";
import { parseStateOfAnySize } from "../../engine/document";
import { isKill, type State } from "../../engine/state";
import { paths } from "../project/paths";
import { keysIn, readRegistryFile } from "../project/registry-file";

const FILE = `./${basename(paths.state)}`;

export function checkoutOf(file: State, environment: string): Checkout {
  return {
    file,
    environment,
    // With a registry that cannot be read, nothing is taken for removed.
    isFlag: (key) => registeredKeys()?.has(key) ?? true,
    digest: (text) =>
      createHash("sha256").update(text).digest("hex").slice(0, 8),
    head: () => git("rev-parse", "HEAD"),
    fileAt: (commit) =>
      git("merge-base", "--is-ancestor", commit, "HEAD") === undefined
        ? undefined
        : versionAt(commit),
    reverts: (commit, key) => reverts(commit, environment, key),
  };
}

let registered: Set<string> | undefined;

/** Read from the registry's text, so that no flag file runs. */
export function registeredKeys(): Set<string> | undefined {
  try {
    registered ??= new Set(keysIn(readRegistryFile(), "registry"));
    return registered;
  } catch {
    return undefined;
  }
}

/** The last kill or revival that a commit has noted for a flag. A merge may since have dropped it. */
export function lastNoted(
  environment: string,
  key: string,
): Switch | undefined {
  const options = ["--full-history", "-n50", `-G"${key}": "[0-9]+ `];
  const commits = git("log", ...options, "--format=%H %P", "--", FILE);
  return (commits?.match(/\w+/g) ?? [])
    .flatMap((commit) => versionAt(commit) ?? [])
    .map((file) => markIn(file, environment, key))
    .sort((a, b) => b.time - a.time)[0];
}

/**
 * A revert is a commit, and no merge, that takes the kill out and makes nothing
 * new: each rule that it changes is again what it was before the kill.
 */
function reverts(commit: string, environment: string, key: string): boolean {
  const hasKill = (state?: State): boolean =>
    !!state && isKill(entryIn(state, environment, key));
  const log = (...args: string[]): string[] =>
    git("log", "--format=%H", ...args, "--", FILE)?.match(/\w+/g) ?? [];

  const earlier = log("--first-parent", commit).find(
    (one) => !hasKill(versionAt(one)),
  );
  const original = earlier && versionAt(earlier);
  return log("--no-merges", `${commit}..HEAD`).some((one) => {
    const [before, after] = [versionAt(`${one}^`), versionAt(one)];
    if (!original || !before || !after) return false;
    if (!hasKill(before) || hasKill(after)) return false;
    const changed = differences(before, after, environment).map(
      ({ key }) => key,
    );
    return differences(original, after, environment, changed).length === 0;
  });
}

const versions = new Map<string, State | undefined>();

function versionAt(commit: string): State | undefined {
  try {
    if (!versions.has(commit)) {
      versions.set(commit, undefined);
      versions.set(
        commit,
        parseStateOfAnySize(git("show", `${commit}:${FILE}`) ?? ""),
      );
    }
  } catch {
    // That commit has no such file, or a broken one.
  }
  return versions.get(commit);
}

const answers = new Map<string, string | undefined>();

/** Each question is put once, as thousands of rules may share a commit. */
export function git(...args: string[]): string | undefined {
  const question = args.join(" ");
  if (!answers.has(question)) {
    const options = {
      cwd: paths.flags,
      stdio: "pipe",
      maxBuffer: Infinity,
    } as const;
    try {
      answers.set(
        question,
        execFileSync("git", args, options).toString().trim(),
      );
    } catch {
      answers.set(question, undefined);
    }
  }
  return answers.get(question);
}
