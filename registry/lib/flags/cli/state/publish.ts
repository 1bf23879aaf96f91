// Works out what a publication does to the store, and refuses one that is stale.

import { isDeepStrictEqual } from "node:util";
import { isKill, own, publishedAt, type State } from "../../engine/state";
import { withEntryIn } from "./file";
import { hasSeen, keysOf, newStamp, ruleIn } from "./history";

export interface Difference {
  key: string;
  before: unknown;
  after: unknown;
}

export function differences(
  from: State,
  to: State,
  environment: string,
  keys = keysOf(environment, from, to),
): Difference[] {
  return keys
    .map((key) => ({
      key,
      before: ruleIn(from, environment, key),
      after: ruleIn(to, environment, key),
    }))
    .filter(({ before, after }) => !isDeepStrictEqual(before, after));
}

export function printDifferences(list: Difference[]): void {
  for (const { key, before, after } of list) {
    console.log(`  ${key}: ${showRule(before)} → ${showRule(after)}`);
  }
}

export function refuseIfStale(
  file: State,
  stored: State,
  environment: string,
  list: Difference[],
): void {
  const lines = list
    .filter(({ key }) => !hasSeen(file, stored, environment, key))
    .map(
      ({ key, before, after }) =>
        `  - ${key}: the store has ${showRule(before)}, and you have ${showRule(after)}`,
    );
  if (lines.length === 0) return;
  throw new Error(
    [
      `Someone changed ${environment} since this checkout last saw it. Nothing was changed.`,
      ...lines,
      `Run flags pull --env ${environment} to take their changes, or add --force to undo them.`,
    ].join("\n"),
  );
}

export function withDifferences(
  state: State,
  environment: string,
  list: Difference[],
): State {
  if (list.length === 0 && own(state.environments, environment)) return state;
  let environments = {
    ...state.environments,
    [environment]: own(state.environments, environment) ?? {},
  };
  for (const { key, after } of list)
    environments = withEntryIn(environments, environment, key, after);
  return { ...state, environments };
}

/** The store with these changes, each stamped. `named` is the key that the command was given. */
export function withPublished(
  stored: State,
  environment: string,
  list: Difference[],
  { commit, named }: { commit?: string; named?: string },
): State {
  const next = withDifferences(stored, environment, list);
  if (next === stored) return stored;
  const stamps = { ...own(stored.published, environment) };
  for (const { key, after } of list) {
    // What merely refills an empty store may be stale, so it must not outrank a kill.
    const isRefill =
      !own(stored.environments, environment) && key !== named && !isKill(after);
    // A change is later than the one that it replaces, whatever this machine's clock says.
    const time = Math.max(
      Date.now(),
      publishedAt(stored, environment, key) + 1,
    );
    stamps[key] = newStamp(isRefill ? 0 : time, commit);
  }
  return { ...next, published: { ...stored.published, [environment]: stamps } };
}

export function showRule(rule: unknown): string {
  return rule === undefined ? "no rule" : JSON.stringify(rule);
}
