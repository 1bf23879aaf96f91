// What follows when a flag leaves, or takes another key.

import { withRenamed } from "../../control/marks";
import type { Change } from "../changes";
import { readStateFile, stateChange } from "../state/file";
import { type FlagFile, type Project, requireAllLoaded } from "./flags";
import { generatedChanges } from "./generated";
import { paths, shown } from "./paths";
import { clientDefaultsOf } from "./public-values";
import { withOnlyEntries } from "./registry-file";

/** With a flag that does not load, or two of one key, the registry would be rebuilt wrongly. */
export function requireSound(project: Project): void {
  requireAllLoaded(project);
  project.flags.forEach(({ key, path }, index) => {
    const twin = project.flags[index + 1];
    if (twin?.key !== key) return;
    throw new Error(
      `${shown(path)} and ${shown(twin.path)} both define "${key}". Change one of them.`,
    );
  });
}

/** The registry and the generated files, for exactly these flags. */
export async function flagSetChanges(
  project: Project,
  flags: FlagFile[],
  registry: string,
): Promise<Change[]> {
  const definitions = flags.map((flag) => flag.definition);
  const entries = flags.map(({ key, path, definition }) => ({
    key,
    path,
    isPublic: Boolean(definition.client?.public),
  }));
  return [
    ...(await generatedChanges(
      project,
      definitions,
      await clientDefaultsOf(definitions),
    )),
    { path: paths.registry, text: await withOnlyEntries(registry, entries) },
  ];
}

/** Moves a flag's rules and kills to a new key, or deletes its rules. */
export async function ruleChanges(
  key: string,
  newKey?: string,
): Promise<Change[]> {
  const state = readStateFile();
  for (const [environment, rules] of Object.entries(state.environments)) {
    if (newKey && Object.hasOwn(rules, newKey)) {
      throw new Error(
        `${shown(paths.state)} already has a rule for "${newKey}" in ${environment}. Delete that first.`,
      );
    }
  }
  const renamed = withRenamed(state, key, newKey);
  return renamed === state ? [] : [await stateChange(renamed)];
}
