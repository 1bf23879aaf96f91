import type { AnyFlag } from "../../engine/definition";
import { type Rule, ruleProblem } from "../../engine/rule";
import { isKill, own } from "../../engine/state";
import { choicesOf, isBoolean, show } from "../../engine/values";
import { defineCommand, REPORTS, UsageError } from "../command";
import { markdownTable, type Section, textTable, toJson } from "../output";
import { loadProject } from "../project/flags";
import { shown } from "../project/paths";
import { ENVIRONMENT_TO_READ, rulesInForce } from "../state/in-force";
import { valueSchemaOf } from "../state/json-schema";
import { readSources } from "../uses/sources";
import { countOf, findUses } from "../uses/uses";

const COLUMNS = [
  "Key",
  "Type",
  "Exposure",
  "Default",
  "State",
  "Owner",
  "Uses",
];

export const command = defineCommand({
  operands: [],
  options: {
    ...ENVIRONMENT_TO_READ,
    ...REPORTS,
    markdown: { help: "Print Markdown" },
  },
  async run({ env, json, markdown }) {
    if (json && markdown)
      throw new UsageError("Give --json or --markdown, not both.");
    const { flags, broken } = await loadProject();
    const { environment, rules, origin } = await rulesInForce(env);
    const usesOf = findUses(flags, readSources());

    const rows = flags.map((flag) => {
      const { key, path, definition } = flag;
      return {
        key,
        group: key.split("/").slice(0, -1).join("/"),
        type: typeOf(definition),
        exposure: definition.client?.public ? "public" : "server",
        default: definition.defaultValue,
        state: stateOf(own(rules, key)),
        rule: own(rules, key),
        owner: definition.owner,
        uses: countOf(usesOf(flag)),
        description: definition.description,
        expires: definition.expires,
        permanent: definition.permanent,
        file: shown(path),
      };
    });

    if (json) {
      console.log(toJson({ environment, origin, flags: rows }));
    } else {
      const groups = [...new Set(rows.map((row) => row.group))].sort();
      const sections: Section[] = groups.map((group) => ({
        title: group && `${group}/`,
        rows: rows
          .filter((row) => row.group === group)
          .map((row) => [
            row.key,
            row.type,
            row.exposure,
            show(row.default),
            row.state,
            row.owner ?? "",
            `${row.uses}`,
          ]),
      }));
      const caption = `Flags in ${environment}, by the rules in ${origin}`;
      console.log(
        (markdown ? markdownTable : textTable)(caption, COLUMNS, sections),
      );
    }

    for (const { path, problem } of broken) {
      console.error(
        `✖ ${shown(path)} is left out, as it does not load: ${problem}`,
      );
    }
    return broken.length > 0 ? 1 : 0;
  },
});

function typeOf(flag: AnyFlag): string {
  if (isBoolean(flag)) return "boolean";
  if (choicesOf(flag)) return "enum";
  const { type } = valueSchemaOf(flag) as { type?: unknown };
  if (typeof type === "string") return type;
  // A union, or any schema of Zod 3.
  return typeof flag.defaultValue === "object"
    ? "json"
    : typeof flag.defaultValue;
}

/** A rule in few words. `flags explain` has the long form. */
function stateOf(rule: unknown): string {
  if (rule === undefined) return "no rule";
  if (isKill(rule)) return "killed";
  if (ruleProblem(rule)) return "bad rule";
  const { value, rollout, users, from, until } = rule as Rule;
  const parts = [
    value !== undefined && show(value),
    rollout !== undefined && `${rollout}%`,
    users && `${users.length} listed`,
    from && `from ${from}`,
    until && `until ${until}`,
  ];
  return parts.filter(Boolean).join(", ") || "on";
}
