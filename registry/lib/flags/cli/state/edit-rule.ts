// What set, kill and revive share: change one rule, publish it if asked, and
// say what will now be served.

import { messageOf } from "../../engine/errors";
import { own, type Rule, type State } from "../../engine/state";
import { isRecord } from "../../engine/values";
import { applyChanges } from "../changes";
import { type Given, WRITES } from "../command";
import { loadProject, type Project } from "../project/flags";
import { describeRule } from "./describe";
import { chooseEnvironment, readStateFile, stateChange } from "./file";
import { hasSeen, keysOf, newStamp, ruleIn, withSeen } from "./history";
import {
  differences,
  printDifferences,
  refuseIfStale,
  withDifferences,
} from "./publish";
import { readStored, requireStore, updateStore } from "./store";

export const ENVIRONMENT = {
  env: { takes: "<name>", help: "The environment" },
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
}

export async function editRule(
  change: RuleEdit,
  given: Options,
  project?: Project,
): Promise<void> {
  const before = readStateFile();
  const environment = await chooseEnvironment(before, given.env);
  let file = edited(before, environment, change);
  let live = file;

  try {
    if (given.apply)
      ({ file, live } = await publish(file, environment, change, given));
  } catch (error) {
    if (!change.isKill) throw error;
    applyChanges([await stateChange(file)], given);
    throw new Error(`The kill is NOT live. ${messageOf(error)}`);
  }
  if (file !== before) applyChanges([await stateChange(file)], given);

  printServed(
    project ?? (await loadProject()),
    environment,
    change,
    ruleIn(live, environment, change.key),
  );
  if (given.apply || given["dry-run"]) return;
  console.log(
    `Not live yet: deploy, or with a store run flags apply --env ${environment}.`,
  );
}

export function edited(
  state: State,
  environment: string,
  { key, edit }: RuleEdit,
  stamp?: string,
): State {
  const before = ruleIn(state, environment, key);
  const fields = Object.entries(edit(isRecord(before) ? before : {})).filter(
    ([, value]) => value !== undefined,
  );
  // An empty rule is no rule: it must not come to mean "on for everyone".
  const after = fields.length > 0 ? Object.fromEntries(fields) : undefined;
  const isSame = JSON.stringify(before) === JSON.stringify(after);
  return withDifferences(
    state,
    environment,
    isSame ? [] : [{ key, before, after }],
    stamp,
  );
}

async function publish(
  file: State,
  environment: string,
  change: RuleEdit,
  given: Options,
): Promise<{ file: State; live: State }> {
  const store = requireStore();
  const stamp = newStamp({ withCommit: false });
  let before = file;
  let keys: string[] = [];

  function edit(stored: State): State {
    before = stored;
    // A store's rules replace all the bundled ones, so the first change takes the rest along.
    const isFirst = !own(stored.environments, environment);
    keys = isFirst ? keysOf(environment, file) : [change.key];
    if (change.isKill && !isFirst)
      return edited(stored, environment, change, stamp);
    const list = differences(stored, file, environment, keys);
    if (!given.force && !isFirst)
      refuseIfStale(file, stored, environment, list);
    return withDifferences(stored, environment, list, stamp);
  }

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
  const isBehind = (key: string): boolean =>
    !hasSeen(file, before, environment, key) &&
    differences(live, file, environment, [key]).length > 0;
  return {
    file: withSeen(
      file,
      live,
      environment,
      keys.filter((key) => !isBehind(key)),
    ),
    live,
  };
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
