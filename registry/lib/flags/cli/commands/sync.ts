import { existsSync } from "node:fs";
import { applyChanges } from "../changes";
import { allFindings } from "../check/all";
import { printFindings } from "../check/finding";
import { defineCommand, WRITES } from "../command";
import { flagSetChanges, requireSound } from "../project/flag-set";
import { loadProject } from "../project/flags";
import { styled } from "../project/generated";
import { paths } from "../project/paths";
import { EMPTY_REGISTRY, STARTERS } from "../project/starters";
import { readText } from "../project/text-files";
import { reencoding } from "../state/file";

export const command = defineCommand({
  operands: [],
  options: WRITES,
  async run(given) {
    const project = await loadProject();
    requireSound(project);
    const registry = readText(paths.registry) ?? EMPTY_REGISTRY;
    const absent = STARTERS.filter(({ path }) => !existsSync(path));
    const changed = applyChanges(
      [
        ...(await Promise.all(
          absent.map(({ path, text }) => styled(path, text)),
        )),
        ...reencoding(),
        ...(await flagSetChanges(project, project.flags, registry)),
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
