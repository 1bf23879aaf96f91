import { allFindings } from "../check/all";
import { checkVariables } from "../check/definitions";
import { type Finding, inFile, printFindings } from "../check/finding";
import { checkStaleness } from "../check/stale";
import { defineCommand, REPORTS } from "../command";
import { loadProject, type Project } from "../project/flags";
import { isStateSchemaCurrent } from "../project/generated";
import { paths, shown } from "../project/paths";
import { printHowToRun } from "../project/workspace";
import { reencoding } from "../state/file";
import { readSources } from "../uses/sources";

export const command = defineCommand({
  operands: [],
  options: { strict: { help: "Fail on warnings too" }, ...REPORTS },
  async run({ strict, json }) {
    const project = await loadProject();
    const sources = readSources();
    const { errors, counts } = await allFindings(project, sources);
    // Warnings about a project that is partly unknown would mislead.
    const warnings =
      project.broken.length > 0
        ? []
        : [
            ...checkStaleness(project.flags, sources),
            ...checkVariables(project.flags),
            ...fileWarnings(project),
          ];
    const ok = errors.length === 0 && !(strict && warnings.length > 0);

    if (json) {
      const asJson = ({ path, ...finding }: Finding): object => ({
        ...finding,
        file: shown(path),
      });
      const report = {
        ok,
        ...counts,
        errors: errors.map(asJson),
        warnings: warnings.map(asJson),
      };
      console.log(JSON.stringify(report, null, 2));
      return ok ? 0 : 1;
    }

    printFindings(warnings, "warning");
    printFindings(errors, "error");
    if (errors.length + warnings.length > 0) console.error();
    printHowToRun(
      [...warnings, ...errors].map(({ detail }) => detail).join("\n"),
    );
    const { registered, files, clientExposed } = counts;
    const summary = `${registered} registered, ${files} files, ${clientExposed} client-exposed`;
    if (ok) console.log(`✔ flags:check OK — ${summary}`);
    else console.error(`✖ flags:check failed — ${summary}`);
    return ok ? 0 : 1;
  },
});

function fileWarnings({ flags }: Project): Finding[] {
  const hasHints = isStateSchemaCurrent(flags.map((flag) => flag.definition));
  return [
    ...(hasHints ? [] : [inFile(paths.stateSchema, "Stale editor hints")]),
    ...reencoding().map(({ path }) =>
      inFile(path, "A byte-order mark, which fails next build"),
    ),
  ];
}
