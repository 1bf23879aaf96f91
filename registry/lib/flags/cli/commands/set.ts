import { setFields } from "../../control/edits";
import type { Rule } from "../../engine/rule";
import { defineCommand, UsageError } from "../command";
import { findFlag, loadProject } from "../project/flags";
import { missing } from "../questions";
import { editRules, FORCE, RULE_OPTIONS } from "../state/edit-rule";
import {
  readIds,
  readList,
  readPercentage,
  readValueOf,
  readWeights,
} from "../values";

const SETTABLE = [
  "value",
  "split",
  "rollout",
  "users",
  "from",
  "until",
] as const;
const FIELDS = [...SETTABLE, "targets", "ramp"] as const;

export const command = defineCommand({
  operands: ["<key>"],
  options: {
    value: { takes: "<value>", help: "What the rule serves" },
    split: {
      takes: "<a=80,b=20>",
      repeats: true,
      help: "Serve these variants, by weight, in place of one value",
    },
    rollout: {
      takes: "<percent>",
      help: "Serve it to this share, and the off value to the rest",
    },
    users: { takes: "<a,b>", repeats: true, help: "Serve it to these users" },
    from: {
      takes: "<time>",
      help: "Start at this time, such as 2027-01-10T09:00:00Z",
    },
    until: { takes: "<time>", help: "End at this time" },
    unset: {
      takes: "<fields>",
      repeats: true,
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
    const unset = (given.unset ?? []).flatMap(readList).flatMap(fieldsNamed);
    for (const name of unset) fields[name] = undefined;
    if (given.value !== undefined)
      fields.value = readValueOf(definition, given.value);
    if (given.split) fields.split = readWeights(given.split);
    if (given.rollout !== undefined)
      fields.rollout = readPercentage(given.rollout);
    if (given.users) fields.users = [...new Set(given.users.flatMap(readIds))];
    if (given.from !== undefined) fields.from = given.from;
    if (given.until !== undefined) fields.until = given.until;
    if (Object.keys(fields).length === 0) {
      throw missing([`one of --${[...SETTABLE, "unset"].join(", --")}`]);
    }
    // Taking fields out is the way back for a file that has grown too large.
    const anySize = unset.length > 0;
    await editRules([setFields(key, fields)], { ...given, anySize }, project);
  },
});

function fieldsNamed(name: string): readonly (typeof FIELDS)[number][] {
  const fields = FIELDS.filter((field) => name === field || name === "all");
  if (fields.length > 0) return fields;
  throw new UsageError(`--unset takes all, or some of: ${FIELDS.join(", ")}.`);
}
