import { existsSync } from "node:fs";
import { applyChanges } from "../changes";
import { allFindings } from "../check/all";
import { printFindings } from "../check/finding";
import { defineCommand, WRITES } from "../command";
import { clientDefaultsOf } from "../project/client-defaults";
import { loadProject, requireAllLoaded } from "../project/flags";
import { generatedChanges, styled } from "../project/generated";
import { paths, shown } from "../project/paths";
import { withOnlyEntries } from "../project/registry-file";
import { EMPTY_REGISTRY, STARTERS } from "../project/starters";
import { readText } from "../project/text-files";

export const command = defineCommand({
  operands: [],
  options: WRITES,
  async run(given) {
    const project = await loadProject();
    requireAllLoaded(project);
    const { flags } = project;
    flags.forEach(({ key, path }, index) => {
      const twin = flags[index + 1];
      if (twin?.key !== key) return;
      throw new Error(
        `${shown(path)} and ${shown(twin.path)} both define "${key}". Change one of them.`,
      );
    });

    const definitions = flags.map((flag) => flag.definition);
    const entries = flags.map(({ key, path, definition }) => ({
      key,
      path,
      isPublic: Boolean(definition.client?.public),
    }));
    const registry = readText(paths.registry) ?? EMPTY_REGISTRY;
    const absent = STARTERS.filter(({ path }) => !existsSync(path));
    const changed = applyChanges(
      [
        ...(await Promise.all(
          absent.map(({ path, text }) => styled(path, text)),
        )),
        ...(await generatedChanges(
          project,
          definitions,
          clientDefaultsOf(definitions),
        )),
        {
          path: paths.registry,
          text: await withOnlyEntries(registry, entries),
        },
      ],
      given,
    );
    if (changed === 0) console.log("✔ already in sync");
    if (given["dry-run"]) return 0;

    const { errors } = await allFindings(await loadProject());
    if (errors.length === 0) return 0;
    console.error("\n✖ What is left needs your hand.");
    printFindings(errors, "error");
    return 1;
  },
});
