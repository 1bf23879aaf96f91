// Works out what a publication does to the store, and refuses one that is stale.

import { isDeepStrictEqual } from "node:util";
import { own, type State } from "../../engine/state";
import { withEntryIn } from "./file";
import { hasSeen, keysOf, ruleIn } from "./history";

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

/** The state with these changes made. A store's changes also get a stamp. */
export function withDifferences(
  state: State,
  environment: string,
  list: Difference[],
  stamp?: string,
): State {
  if (list.length === 0 && own(state.environments, environment)) return state;
  const next = { ...state, environments: { ...state.environments } };
  next.environments[environment] ??= {};
  for (const { key, after } of list) {
    next.environments = withEntryIn(next.environments, environment, key, after);
    if (stamp)
      next.published = withEntryIn(next.published, environment, key, stamp);
  }
  return next;
}

export function showRule(rule: unknown): string {
  return rule === undefined ? "no rule" : JSON.stringify(rule);
}
