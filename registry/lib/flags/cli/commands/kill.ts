import { messageOf } from "../../engine/errors";
import type { Rule } from "../../engine/rule";
import { own, type State } from "../../engine/state";
import { defineCommand } from "../command";
import { findFlag, loadProject } from "../project/flags";
import { keysIn, readRegistryFile } from "../project/registry-file";
import { missing } from "../questions";
import {
  differenceOf,
  editRule,
  RULE_OPTIONS,
  type RuleEdit,
} from "../state/edit-rule";
import { readStateFile } from "../state/file";
import { keysOf } from "../state/history";
import { withPublished } from "../state/publish";
import { requireStore, updateStore } from "../state/store";

export const command = defineCommand({
  operands: ["<key>"],
  options: RULE_OPTIONS,
  async run(given, [key]) {
    if (key === undefined) throw missing(["<key>"]);
    const edit = (rule: Rule): Rule => ({ ...rule, enabled: false });
    const kill = { key, edit, isKill: true };

    try {
      // No flag file runs before the kill is out, unless the registry lacks the key.
      if (!isRegistered(key)) findFlag(await loadProject(), key);
      readStateFile();
    } catch (error) {
      if (!given.apply || !given.env || given["dry-run"]) throw error;
      return killInStoreAlone(kill, given.env, error);
    }
    await editRule(kill, given);
  },
});

function isRegistered(key: string): boolean {
  try {
    return keysIn(readRegistryFile(), "registry").includes(key);
  } catch {
    return false;
  }
}

/** For a checkout that is older than the flag, or whose state file has a merge conflict. */
async function killInStoreAlone(
  kill: RuleEdit,
  environment: string,
  obstacle: unknown,
): Promise<void> {
  const store = requireStore();
  function edit(stored: State): State {
    const isKnown =
      isRegistered(kill.key) || keysOf(environment, stored).includes(kill.key);
    if (!isKnown || !own(stored.environments, environment)) throw obstacle;
    return withPublished(
      stored,
      environment,
      differenceOf(stored, environment, kill),
      {},
    );
  }
  await updateStore(store, edit, {});
  console.log(
    `✔ published to ${store.name}\n${kill.key} in ${environment}: killed.`,
  );
  console.error(
    `⚠ This checkout was not changed: ${messageOf(obstacle)}\n  Update or mend it, then run flags pull --env ${environment}.`,
  );
}
