// What set, kill and revive share: change one rule, publish it if asked, and
// say what will now be served.

import { describeRule } from "../../control/describe";
import { messageOf } from "../../engine/errors";
import type { Rule } from "../../engine/rule";
import { own, type State } from "../../engine/state";
import { isRecord } from "../../engine/values";
import { type Given, WRITES } from "../command";
import { loadProject, type Project } from "../project/flags";
import { chooseEnvironment, readStateFile, updateStateFile } from "./file";
import { hasSeen, keysOf, ruleIn, withSeen } from "./history";
import {
  type Difference,
  differences,
  printDifferences,
  refuseIfStale,
  withDifferences,
  withPublished,
} from "./publish";
import { readStored, requireStore, updateStore } from "./store";

export const ENVIRONMENT = {
  env: {
    takes: "<name>",
    help: "The environment",
    ask: () => chooseEnvironment(readStateFile()),
  },
};

export const RULE_OPTIONS = {
  ...ENVIRONMENT,
  apply: { help: "Publish this one change to the store" },
  ...WRITES,
};

export const FORCE = {
  force: { help: "Publish even over changes that this checkout has not seen" },
};

type Options = Given<typeof RULE_OPTIONS & typeof FORCE>;

export interface RuleEdit {
  key: string;
  edit(rule: Rule): Rule;
  /** A kill is laid on whatever rule the store has, so it can undo nothing. */
  isKill?: boolean;
  /** A revival is published even to a store that has lost the kill, since processes may keep it. */
  isRevival?: boolean;
}

export async function editRule(
  change: RuleEdit,
  given: Options,
  project?: Project,
): Promise<void> {
  const environment = await chooseEnvironment(readStateFile(), given.env);
  const edited = (file: State): State =>
    withDifferences(file, environment, differenceOf(file, environment, change));
  const file = edited(readStateFile());
  let [live, seenKeys] = [file, [] as string[]];

  try {
    if (given.apply)
      ({ live, seenKeys } = await publish(file, environment, change, given));
  } catch (error) {
    if (!change.isKill) throw error;
    await updateStateFile(edited, given);
    throw new Error(`The kill is NOT live. ${messageOf(error)}`);
  }
  await updateStateFile(
    (now) => withSeen(edited(now), live, environment, seenKeys),
    given,
  );

  printServed(
    project ?? (await loadProject()),
    environment,
    change,
    ruleIn(live, environment, change.key),
  );
  if (given.apply || given["dry-run"]) return;
  console.log(
    `That holds from the next build, and in next dev. With a store, it takes flags apply --env ${environment}.`,
  );
}

/** What an edit does to a state's rule: one difference, or none. */
export function differenceOf(
  state: State,
  environment: string,
  { key, edit }: RuleEdit,
): Difference[] {
  const before = ruleIn(state, environment, key);
  const fields = Object.entries(edit(isRecord(before) ? before : {})).filter(
    ([, value]) => value !== undefined,
  );
  // An empty rule is no rule: it must not come to mean "on for everyone".
  const after = fields.length > 0 ? Object.fromEntries(fields) : undefined;
  return JSON.stringify(before) === JSON.stringify(after)
    ? []
    : [{ key, before, after }];
}

async function publish(
  file: State,
  environment: string,
  change: RuleEdit,
  given: Options,
): Promise<{ live: State; seenKeys: string[] }> {
  const store = requireStore();
  const { key: named } = change;
  let before = file;
  let keys: string[] = [];

  function changesTo(stored: State): Difference[] {
    // A store's rules replace all the bundled ones, so the first change takes the rest along.
    const isFirst = !own(stored.environments, environment);
    keys = isFirst
      ? [named, ...keysOf(environment, file).filter((key) => key !== named)]
      : [named];
    if (change.isKill && !isFirst)
      return differenceOf(stored, environment, change);
    const list = differences(stored, file, environment, keys);
    if (!given.force) refuseIfStale(file, stored, environment, list);
    if (!change.isRevival || list.some(({ key }) => key === named)) return list;
    const rule = ruleIn(file, environment, named);
    return [...list, { key: named, before: rule, after: rule }];
  }

  const edit = (stored: State): State =>
    withPublished((before = stored), environment, changesTo(stored), { named });
  const live = given["dry-run"]
    ? edit((await readStored(store)).stored)
    : await updateStore(store, edit, {});
  if (!own(before.environments, environment)) {
    console.log(
      `The store had no rules for ${environment}, so all of the file's go there.`,
    );
  }
  printDifferences(differences(before, live, environment));
  console.log(
    given["dry-run"] ? "would publish to" : "✔ published to",
    store.name,
  );

  // After a kill from a stale checkout, the other fields of that rule are still unseen.
  const isCurrent = (key: string): boolean =>
    hasSeen(file, before, environment, key) ||
    differences(live, file, environment, [key]).length === 0;
  return { live, seenKeys: keys.filter(isCurrent) };
}

function printServed(
  { flags }: Project,
  environment: string,
  { key, isKill }: RuleEdit,
  rule: unknown,
): void {
  const definition = flags.find((flag) => flag.key === key)?.definition;
  console.log(
    `${key} in ${environment}: ${definition ? describeRule(definition, rule) : "killed"}.`,
  );
  if (!isKill) return;

  const off = new Set([key]);
  for (const parent of off) {
    const children = flags.filter((flag) =>
      flag.definition.requires?.some((one) => one?.key === parent),
    );
    for (const child of children) off.add(child.key);
  }
  off.delete(key);
  if (off.size > 0) console.log(`Off with it: ${[...off].join(", ")}.`);
}
