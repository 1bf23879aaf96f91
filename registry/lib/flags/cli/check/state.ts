// Checks flags.state.json against the flags.

import { messageOf } from "../../engine/errors";
import { PlannedFlag } from "../../engine/planned-flag";
import type { Rules } from "../../engine/state";
import type { Project } from "../project/flags";
import { paths, shown } from "../project/paths";
import { readStateFile } from "../state/file";
import { type Finding, placeOf } from "./finding";

export function checkState(project: Project): Finding[] {
  const heading = "Problems in flags.state.json";
  try {
    return Object.entries(readStateFile().environments).flatMap(
      ([environment, rules]) =>
        ruleProblems(project, rules).map(([key, problem]) => ({
          heading,
          subject: key,
          detail: `${environment}: ${problem}`,
          ...placeOf(paths.state, `"${key}"`, `"${environment}"`),
        })),
    );
  } catch (error) {
    const detail = messageOf(error).replace(`${shown(paths.state)}: `, "");
    const line = Number(/line (\d+)/.exec(detail)?.[1] ?? 1);
    return [
      { heading, subject: shown(paths.state), detail, path: paths.state, line },
    ];
  }
}

/** The rules that the resolver would pass over, each with the reason. */
export function ruleProblems(
  { flags, broken }: Project,
  rules: Rules,
): [string, string][] {
  const definitions = new Map(
    flags.map(({ key, definition }) => [key, definition]),
  );
  const problems: [string, string][] = [];
  for (const [key, rule] of Object.entries(rules)) {
    const definition = definitions.get(key);
    if (definition) {
      new PlannedFlag(definition, 0, rule, ({ kind, message }) => {
        if (kind === "state")
          problems.push([key, message.slice(`"${key}": `.length)]);
      });
    } else if (broken.length === 0) {
      problems.push([
        key,
        "there is no such flag. Correct the key, or delete the rule.",
      ]);
    }
  }
  return problems;
}
