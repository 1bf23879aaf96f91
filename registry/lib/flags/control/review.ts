// Holds changes against the app's flags and attributes before they are made.

import type { AnyFlag } from "../engine/definition";
import { own, type State } from "../engine/state";
import type { Declared } from "./attributes";
import { consequencesOf, movesOf } from "./consequences";
import { asRule } from "./edits";
import { type Difference, segmentName, segmentsFor } from "./entries";
import { ruleProblems, segmentProblems } from "./problems";
import { Refusal } from "./refusal";
import { segmentsIn, segmentsOf } from "./segments";

export interface Catalog {
  flag(key: string): AnyFlag | undefined;
  attributes?: Declared;
}

/**
 * Refuses changes that the resolver would pass over, and gives what their author
 * should know of the others. `state` has the changes in it already.
 */
export async function review(
  catalog: Catalog,
  state: State,
  environment: string,
  list: Difference[],
): Promise<string[]> {
  const segments = segmentsFor(state, environment);
  const scope = { segments, attributes: catalog.attributes };
  const problems: string[] = [];
  const notes: string[] = [];

  for (const { key, before, after } of list) {
    const name = segmentName(key);
    const flag = name === undefined && after !== undefined && catalog.flag(key);
    let found: string[] = [];
    if (name !== undefined) {
      found =
        after === undefined
          ? usesOf(name, state, environment)
          : await segmentProblems(name, scope);
    } else if (flag) {
      found = await ruleProblems(flag, after, scope);
      if (found.length === 0)
        notes.push(...consequencesOf(flag, before, after));
    } else if (after !== undefined) {
      found = ["there is no such flag. Correct the key, or delete the rule."];
    } else if (asRule(before).split) {
      const left = catalog.flag(key);
      if (left) notes.push(...movesOf(left, before, after));
    }
    problems.push(...found.map((problem) => `  - ${key}: ${problem}`));
  }
  if (problems.length === 0) return notes;
  throw new Refusal(
    "invalid",
    "Mend these rules first. Nothing was changed.",
    ...problems,
  );
}

function usesOf(name: string, state: State, environment: string): string[] {
  const rules = Object.entries(own(state.environments, environment) ?? {});
  const segments = Object.entries(segmentsFor(state, environment));
  const users = [
    ...rules.filter(([, rule]) => segmentsOf(rule, {}).includes(name)),
    ...segments.filter(([, when]) => segmentsIn(when, {}).includes(name)),
  ].map(([key]) => key);
  return users.length > 0
    ? [`it cannot be removed while it is used by ${users.join(", ")}.`]
    : [];
}
