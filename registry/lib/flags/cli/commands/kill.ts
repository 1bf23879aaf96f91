import { messageOf } from "../../engine/errors";
import { own, type Rule } from "../../engine/state";
import { defineCommand } from "../command";
import { findFlag, loadProject } from "../project/flags";
import { keysIn, readRegistryFile } from "../project/registry-file";
import { missing } from "../questions";
import {
  edited,
  editRule,
  RULE_OPTIONS,
  type RuleEdit,
} from "../state/edit-rule";
import { readStateFile } from "../state/file";
import { newStamp } from "../state/history";
import { requireStore, updateStore } from "../state/store";

export const command = defineCommand({
  operands: ["<key>"],
  options: RULE_OPTIONS,
  async run(given, [key]) {
    if (key === undefined) throw missing(["<key>"]);
    // No flag file runs before the kill is out, unless the registry lacks the key.
    if (!isRegistered(key)) findFlag(await loadProject(), key);
    const edit = (rule: Rule): Rule => ({ ...rule, enabled: false });
    const kill = { key, edit, isKill: true };

    try {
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

/** A state file with a merge conflict in it must not hold up a kill. */
async function killInStoreAlone(
  kill: RuleEdit,
  environment: string,
  fileError: unknown,
): Promise<void> {
  const store = requireStore();
  await updateStore(
    store,
    (stored) => {
      if (!own(stored.environments, environment)) throw fileError;
      return edited(stored, environment, kill, newStamp({ withCommit: false }));
    },
    {},
  );
  console.log(
    `✔ published to ${store.name}\n${kill.key} in ${environment}: killed.`,
  );
  console.error(`⚠ ${messageOf(fileError)}\n  Mend it, then run flags pull.`);
}
