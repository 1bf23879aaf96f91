import { isKill } from "../../engine/state";
import { applyChanges } from "../changes";
import { defineCommand, WRITES } from "../command";
import { warn } from "../output";
import { flagSetChanges, requireSound, ruleChanges } from "../project/flag-set";
import { findFlag, loadProject } from "../project/flags";
import { readRegistryFile } from "../project/registry-file";
import { flagsCommand } from "../project/workspace";
import { confirm, hasTerminal, missing } from "../questions";
import { showRule } from "../state/publish";
import { publishedRules } from "../state/published";
import { readSources, showPlaces } from "../uses/sources";
import { findUses } from "../uses/uses";

export const command = defineCommand({
  operands: ["<key>"],
  options: {
    force: {
      help: "Go on where the key's text turns up, but is no use of the flag",
    },
    ...WRITES,
  },
  async run(given, [key]) {
    if (key === undefined) throw missing(["<key>"]);
    const project = await loadProject();
    requireSound(project);
    const flag = findFlag(project, key);
    const rest = project.flags.filter((other) => other !== flag);

    const { mentions, imports } = findUses([flag], readSources())(flag);
    const children = rest
      .filter(({ definition }) =>
        definition.requires?.some((one) => one?.key === key),
      )
      .map((child) => child.key);
    const isNeeded = children.length + imports.length > 0;
    if (isNeeded || (mentions.length > 0 && !given.force)) {
      const why =
        children.length > 0 ? `required by ${children.join(", ")}` : "used";
      const hint = isNeeded
        ? ""
        : "\nIf none of these is the flag, add --force.";
      throw new Error(
        `"${key}" is still ${why}. Nothing was changed.\n${showPlaces([...imports, ...mentions])}${hint}`,
      );
    }

    const changes = [
      ...(await flagSetChanges(project, rest, readRegistryFile())),
      ...(await ruleChanges(key)),
      { path: flag.path, text: undefined },
    ];
    for (const { store, environment, rule } of await publishedRules(key)) {
      const next = isKill(rule)
        ? "The kill stays there, for a build that is rolled back."
        : `Once this is deployed, and no sooner, run ${flagsCommand(`apply --env ${environment}`)}.`;
      warn(
        `${store} still has ${showRule(rule)} for "${key}" in ${environment}.\n  ${next}`,
      );
    }
    if (hasTerminal() && !given["dry-run"])
      await confirm(`Remove ${key}?`, given);
    applyChanges(changes, given);
  },
});
