import { addTarget, removeTarget } from "../../control/targeting-edits";
import type { Target } from "../../engine/rule";
import { defineCommand, refuseMixed } from "../command";
import { findFlag, loadProject } from "../project/flags";
import { missing } from "../questions";
import { editRules, FORCE, RULE_OPTIONS } from "../state/edit-rule";
import { readWhen, WHEN } from "../state/when";
import {
  readInteger,
  readPercentage,
  readValueOf,
  readWeights,
} from "../values";

export const command = defineCommand({
  operands: ["<key>"],
  options: {
    ...WHEN,
    value: {
      takes: "<value>",
      help: "What they get. Unless set, for a boolean: true",
    },
    split: {
      takes: "<a=80,b=20>",
      repeats: true,
      help: "Give them these variants, by weight",
    },
    rollout: {
      takes: "<percent>",
      help: "Serve this share of them, and the off value to the rest",
    },
    at: {
      takes: "<position>",
      help: "Its place, from 1. Unless set: the last",
    },
    remove: { takes: "<position>", help: "Take this target out" },
    ...RULE_OPTIONS,
    ...FORCE,
  },
  async run(given, [key]) {
    if (key === undefined) throw missing(["<key>"]);
    refuseMixed(given, "remove", ["when", "value", "split", "rollout", "at"]);
    const project = await loadProject();
    const { definition } = findFlag(project, key);
    if (given.remove !== undefined) {
      const edit = removeTarget(key, readInteger(given.remove));
      return editRules([edit], given, project);
    }

    if (!given.when) throw missing(["--when or --remove"]);
    const target: Target = { when: readWhen(given.when) };
    if (given.value !== undefined)
      target.value = readValueOf(definition, given.value);
    if (given.split) target.split = readWeights(given.split);
    if (given.rollout !== undefined)
      target.rollout = readPercentage(given.rollout);
    const at = given.at === undefined ? undefined : readInteger(given.at);
    await editRules([addTarget(key, target, at)], given, project);
  },
});
