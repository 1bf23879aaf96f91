import { revive } from "../../control/edits";
import { defineCommand } from "../command";
import { findFlag, loadProject } from "../project/flags";
import { missing } from "../questions";
import { editRules, FORCE, RULE_OPTIONS } from "../state/edit-rule";
import { lastNoted } from "../state/history";

export const command = defineCommand({
  operands: ["<key>"],
  options: { ...RULE_OPTIONS, ...FORCE },
  async run(given, [key]) {
    if (key === undefined) throw missing(["<key>"]);
    const project = await loadProject();
    findFlag(project, key);
    const edit = revive(key, lastNoted(String(given.env), key));
    await editRules([edit], { ...given, anySize: true }, project);
  },
});
