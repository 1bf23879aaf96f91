import { existsSync } from "node:fs";
import { applyChanges } from "../changes";
import { defineCommand, WRITES } from "../command";
import { warn } from "../output";
import { flagSetChanges, requireSound, ruleChanges } from "../project/flag-set";
import { findFlag, loadProject } from "../project/flags";
import { checkNewKey } from "../project/keys";
import { paths, shown } from "../project/paths";
import { readRegistryFile, withSortedImports } from "../project/registry-file";
import { readText } from "../project/text-files";
import { printHowToRun } from "../project/workspace";
import { confirm, hasTerminal, missing } from "../questions";
import { changeOf } from "../rename/edits";
import {
  flagFileEdits,
  newPathOf,
  refuseKeyAsSalt,
  renamedFlag,
} from "../rename/flag-file";
import { readEdits } from "../rename/reads";
import { importEdit, withRenamedEntries } from "../rename/references";
import { warningsOf } from "../rename/warnings";
import { indexImports, isImport } from "../uses/imports";
import { readSources, showPlaces } from "../uses/sources";
import { findUses } from "../uses/uses";

export const command = defineCommand({
  operands: ["<key>", "<new-key>"],
  options: WRITES,
  async run(given, [key, newKey]) {
    if (key === undefined) throw missing(["<key>", "<new-key>"]);
    if (newKey === undefined) throw missing(["<new-key>"]);
    const project = await loadProject();
    requireSound(project);
    const flag = findFlag(project, key);
    const rest = project.flags.filter((other) => other !== flag);
    if (newKey === key) throw new Error(`The flag is called "${key}" already.`);
    const newPath = newPathOf(flag, checkNewKey(newKey, rest));
    if (newPath !== flag.path && existsSync(newPath)) {
      throw new Error(`${shown(newPath)} is in the way. Move it first.`);
    }

    const { mentions, imports } = findUses([flag], readSources())(flag);
    const file = { path: flag.path, text: readText(flag.path) ?? "" };
    refuseKeyAsSalt(key, [file, ...new Set(imports.map((one) => one.source))]);
    const moved = await changeOf(
      file,
      flagFileEdits(flag, file, newKey, newPath),
      newPath,
    );
    const renamed = await renamedFlag(flag, newKey, newPath, moved.text);

    const listed = readRegistryFile();
    const registry = {
      path: paths.registry,
      text: withRenamedEntries(listed, key, newKey),
    };
    const { edits, unsure } = readEdits(mentions, key, newKey, registry.text);
    const registryImports = indexImports([registry])(flag.path).filter(
      isImport,
    );
    edits.push(
      ...[...imports, ...registryImports].map((one) =>
        importEdit(one, flag, newPath),
      ),
    );
    const users = new Set(
      edits.map(({ source }) => source).filter((source) => source !== registry),
    );
    const { text } = await changeOf(registry, edits);
    const wasSorted = withSortedImports(listed) === listed;
    const entries = wasSorted ? withSortedImports(text) : text;

    const changes = [
      moved,
      ...(await Promise.all(
        [...users].map((source) => changeOf(source, edits)),
      )),
      ...(await flagSetChanges(project, [...rest, renamed], entries)),
      ...(await ruleChanges(key, newKey)),
      ...(newPath === flag.path ? [] : [{ path: flag.path, text: undefined }]),
    ];
    const warnings = await warningsOf(flag, newKey);
    for (const warning of warnings) warn(warning);
    printHowToRun(warnings.join("\n"));
    if (hasTerminal() && !given["dry-run"])
      await confirm(`Rename ${key} to ${newKey}?`, given);
    applyChanges(changes, given);
    if (unsure.length > 0) {
      warn(
        `These may mean the flag too, and are left as they are:\n${showPlaces(unsure)}`,
      );
    }
  },
});
