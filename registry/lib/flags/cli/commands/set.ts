import type { Rule } from "../../engine/rule";
import { ruleProblems } from "../check/state";
import { defineCommand, UsageError } from "../command";
import { findFlag, loadProject } from "../project/flags";
import { missing } from "../questions";
import { editRule, FORCE, RULE_OPTIONS } from "../state/edit-rule";
import { readList, readPercentage, readValueOf } from "../values";

const FIELDS = ["value", "rollout", "users", "from", "until"] as const;

export const command = defineCommand({
  operands: ["<key>"],
  options: {
    value: { takes: "<value>", help: "What the rule serves" },
    rollout: {
      takes: "<percent>",
      help: "Serve it to this share, and the off value to the rest",
    },
    users: { takes: "<a,b>", help: "Serve it to these users" },
    from: {
      takes: "<time>",
      help: "Start at this time, such as 2027-01-10T09:00:00Z",
    },
    until: { takes: "<time>", help: "End at this time" },
    unset: {
      takes: "<fields>",
      help: "Take these fields out of the rule, or all",
    },
    ...RULE_OPTIONS,
    ...FORCE,
  },
  async run(given, [key]) {
    if (key === undefined) throw missing(["<key>"]);
    const project = await loadProject();
    const { definition } = findFlag(project, key);

    const fields: Rule = {};
    for (const name of unsetFields(given.unset ?? "")) fields[name] = undefined;
    if (given.value !== undefined)
      fields.value = readValueOf(definition, given.value);
    if (given.rollout !== undefined)
      fields.rollout = readPercentage(given.rollout);
    if (given.users !== undefined) fields.users = readList(given.users);
    if (given.from !== undefined) fields.from = given.from;
    if (given.until !== undefined) fields.until = given.until;
    if (Object.keys(fields).length === 0) {
      throw missing([`one of --${[...FIELDS, "unset"].join(", --")}`]);
    }

    function edit(before: Rule): Rule {
      const rule: Rule = JSON.parse(JSON.stringify({ ...before, ...fields }));
      // Left by itself, this would turn a boolean on for everyone.
      if (rule.enabled && Object.keys(rule).length === 1) return {};
      const [problem] =
        Object.keys(rule).length > 0
          ? ruleProblems(project, { [definition.key]: rule })
          : [];
      if (problem) throw new UsageError(`"${key}": ${problem[1]}`);
      return rule;
    }
    await editRule({ key, edit }, given, project);
  },
});

function unsetFields(text: string): readonly (typeof FIELDS)[number][] {
  if (text === "all") return FIELDS;
  return readList(text).map((name) => {
    const field = FIELDS.find((known) => known === name);
    if (field) return field;
    throw new UsageError(
      `--unset takes all, or some of: ${FIELDS.join(", ")}.`,
    );
  });
}
