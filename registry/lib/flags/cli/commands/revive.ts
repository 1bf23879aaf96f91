import type { Rule } from "../../engine/rule";
import { defineCommand } from "../command";
import { findFlag, loadProject } from "../project/flags";
import { missing } from "../questions";
import { editRule, FORCE, RULE_OPTIONS } from "../state/edit-rule";

export const command = defineCommand({
  operands: ["<key>"],
  options: { ...RULE_OPTIONS, ...FORCE },
  async run(given, [key]) {
    if (key === undefined) throw missing(["<key>"]);
    const project = await loadProject();
    findFlag(project, key);
    const edit = (rule: Rule): Rule =>
      rule.enabled === true ? rule : { ...rule, enabled: undefined };
    await editRule({ key, edit, isRevival: true }, given, project);
  },
});
