// Checks flags.state.json against the flags and the declared attributes.

import type { Declared } from "../../control/attributes";
import { ruleProblems, segmentProblems } from "../../control/problems";
import { messageOf } from "../../engine/errors";
import { own, type State } from "../../engine/state";
import type { Project } from "../project/flags";
import { paths, shown } from "../project/paths";
import { readStateFile } from "../state/file";
import { loadConfig } from "../state/store";
import { type Finding, inFile, placeOf } from "./finding";

const heading = "Problems in flags.state.json";

export async function checkState(project: Project): Promise<Finding[]> {
  let state: State;
  try {
    state = readStateFile();
  } catch (error) {
    const detail = messageOf(error).replace(`${shown(paths.state)}: `, "");
    const line = Number(/line (\d+)/.exec(detail)?.[1] ?? 1);
    return [inFile(paths.state, heading, detail, line)];
  }
  let attributes: Declared;
  try {
    // An app with no conditions need not load its config.
    const hasConditions = /"(targets|segments)":/.test(JSON.stringify(state));
    attributes = hasConditions ? loadConfig().attributes : undefined;
  } catch (error) {
    const { config: path } = paths;
    const detail = `its conditions cannot be checked, as ${messageOf(error)}`;
    return [{ heading, subject: shown(paths.state), detail, path, line: 1 }];
  }
  return problemsIn(state, project, attributes);
}

async function problemsIn(
  state: State,
  { flags, broken }: Project,
  attributes: Declared,
): Promise<Finding[]> {
  const definitions = new Map(flags.map((one) => [one.key, one.definition]));
  const findings: Finding[] = [];
  const names = Object.keys({ ...state.environments, ...state.segments });

  for (const environment of names) {
    const find = (name: string, problem: string, subject = name): void => {
      const place = placeOf(paths.state, `"${name}"`, `"${environment}"`);
      const detail = `${environment}: ${problem}`;
      findings.push({ heading, subject, detail, ...place });
    };
    const rules = own(state.environments, environment);
    const segments = own(state.segments, environment);
    const around = { segments, attributes };
    if (!rules) {
      find(environment, "it has segments, but is no environment.", "segments");
    }
    for (const name of Object.keys(segments ?? {})) {
      for (const problem of await segmentProblems(name, around))
        find(name, problem, `segment ${name}`);
    }
    for (const [key, rule] of Object.entries(rules ?? {})) {
      const definition = definitions.get(key);
      if (definition) {
        for (const problem of await ruleProblems(definition, rule, around))
          find(key, problem);
      } else if (broken.length === 0) {
        find(
          key,
          "there is no such flag. Correct the key, or delete the rule.",
        );
      }
    }
  }
  return findings;
}
