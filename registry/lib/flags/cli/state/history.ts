// Whether this checkout has seen a rule that is in the store. Only then may it
// replace that rule, as a Git push may replace only commits that it contains.

import { execFileSync } from "node:child_process";
import { createHash, randomUUID } from "node:crypto";
import { basename } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { parseState } from "../../engine/document";
import { isKill, own, publishedAt, type State } from "../../engine/state";
import { paths } from "../project/paths";
import { withEntryIn } from "./file";

export function ruleIn(
  state: State | undefined,
  environment: string,
  key: string,
): unknown {
  return own(own(state?.environments, environment), key);
}

/** The keys that have a rule, or whose rule was taken out by a publication. */
export function keysOf(environment: string, ...states: State[]): string[] {
  const keys = states.flatMap(({ environments, published }) =>
    Object.keys({
      ...own(environments, environment),
      ...own(published, environment),
    }),
  );
  return [...new Set(keys)];
}

export function currentCommit(): string | undefined {
  return git("rev-parse", "HEAD")?.trim();
}

/** Names one change of a rule. With the commit in it, CI needs to write nothing back. */
export function newStamp(time: number, commit: string | undefined): string {
  return `${time}-${randomUUID().slice(0, 8)}${commit ? `@${commit}` : ""}`;
}

/** Whether the store had a kill that this checkout saw, and has moved on from there. */
export function wasRevived(
  file: State,
  stored: State,
  environment: string,
  key: string,
): boolean {
  const mark = own(own(file.seen, environment), key) ?? "";
  return (
    mark.endsWith(" killed") &&
    publishedAt(stored, environment, key) >= parseInt(mark)
  );
}

export function hasSeen(
  file: State,
  stored: State,
  environment: string,
  key: string,
): boolean {
  const mark = markOf(stored, environment, key);
  if (!mark || mark === own(own(file.seen, environment), key)) return true;
  const commit = /@([\da-f]+)$/.exec(
    stampOf(stored, environment, key) ?? "",
  )?.[1];
  const then = commit && stateInHistory(commit);
  return (
    !!then &&
    isDeepStrictEqual(
      ruleIn(then, environment, key),
      ruleIn(stored, environment, key),
    )
  );
}

/** The file, noting that it has seen the store's rules for these keys. */
export function withSeen(
  file: State,
  stored: State,
  environment: string,
  keys: string[],
): State {
  let { seen } = file;
  for (const key of keys) {
    seen = withEntryIn(
      seen,
      environment,
      key,
      markOf(stored, environment, key),
    );
  }
  return seen ? { ...file, seen } : file;
}

function stampOf(
  stored: State,
  environment: string,
  key: string,
): string | undefined {
  return own(own(stored.published, environment), key);
}

/** The stamp tells a second kill from the first. The rule shows an edit by hand. */
function markOf(
  stored: State,
  environment: string,
  key: string,
): string | undefined {
  const parts = [
    stampOf(stored, environment, key),
    ruleIn(stored, environment, key),
  ];
  if (parts.every((part) => part === undefined)) return undefined;
  const hash = createHash("sha256").update(JSON.stringify(parts)).digest("hex");
  const time = publishedAt(stored, environment, key);
  return `${time} ${hash.slice(0, 8)}${isKill(parts[1]) ? " killed" : ""}`;
}

const history = new Map<string, State | undefined>();

/** The state file as of a commit, if this checkout descends from that commit. */
function stateInHistory(commit: string): State | undefined {
  if (!history.has(commit)) {
    const isAncestor =
      git("merge-base", "--is-ancestor", commit, "HEAD") !== undefined;
    const text =
      isAncestor && git("show", `${commit}:./${basename(paths.state)}`);
    history.set(commit, text ? parseState(text) : undefined);
  }
  return history.get(commit);
}

function git(...args: string[]): string | undefined {
  try {
    const options = {
      cwd: paths.flags,
      stdio: "pipe",
      maxBuffer: Infinity,
    } as const;
    return execFileSync("git", args, options).toString();
  } catch {
    return undefined;
  }
}
