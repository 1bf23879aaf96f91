import { withEdits } from "../../control/checkout";
import { differences } from "../../control/entries";
import { promote } from "../../control/promote";
import { defineCommand, UsageError } from "../command";
import { warn } from "../output";
import { loadEnvFiles } from "../project/environment";
import { findFlag, loadProject } from "../project/flags";
import { missing } from "../questions";
import { editRules, FORCE, PUBLISHES } from "../state/edit-rule";
import { chooseEnvironment, readStateFile } from "../state/file";
import { printDifferences } from "../state/publish";

export const command = defineCommand({
  operands: ["<key>…"],
  options: {
    from: { takes: "<name>", help: "The environment that has the rules" },
    to: { takes: "<name>", help: "The environment that gets them" },
    ...PUBLISHES,
    ...FORCE,
  },
  async run(given, operands) {
    const keys = [...new Set(operands.map(String))];
    if (keys.length === 0) throw missing(["<key>"]);
    if (!given.from || !given.to) throw missing(["--from and --to"]);
    const file = readStateFile();
    const from = await chooseEnvironment(file, given.from);
    const to = await chooseEnvironment(file, given.to);
    if (from === to) throw new UsageError(`--from and --to are both ${to}.`);
    loadEnvFiles(to);
    const project = await loadProject();
    for (const key of keys) findFlag(project, key);

    const { edits, notes } = promote(file, keys, from, to);
    // A publication shows its own difference, which is from the store.
    if (!given.apply) {
      const list = differences(file, withEdits(file, to, edits), to);
      if (list.length === 0) console.log(`${to} has those rules already.`);
      printDifferences(list);
    }
    notes.forEach(warn);
    await editRules(edits, { ...given, env: to }, project);
  },
});
