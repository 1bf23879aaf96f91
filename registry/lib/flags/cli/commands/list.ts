import { describePlanned, summarizeRule } from "../../control/describe";
import type { AnyFlag } from "../../engine/definition";
import { createPlan } from "../../engine/plan";
import { shapeOf } from "../../engine/shape";
import { own } from "../../engine/state";
import { choicesOf, isBoolean, show } from "../../engine/values";
import { defineCommand, REPORTS, refuseMixed } from "../command";
import {
  markdownTable,
  type Section,
  textTable,
  toJson,
  warn,
} from "../output";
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
  async run(given) {
    refuseMixed(given, "json", ["markdown"]);
    const { env, json, markdown } = given;
    const { flags, broken } = await loadProject();
    const { environment, rules, segments, origin, lacksKill, driftOf } =
      await rulesInForce(env);
    const usesOf = findUses(flags, readSources());

    const definitions = flags.map((flag) => flag.definition);
    const plan = createPlan(definitions, rules, () => undefined, segments);

    const rows = flags.map((flag) => {
      const { key, path, definition } = flag;
      const planned = plan.byKey.get(key);
      const isBad = planned?.rule?.problem && !planned.killed;
      const state = isBad ? "bad rule" : summarizeRule(own(rules, key));
      return {
        key,
        group: key.split("/").slice(0, -1).join("/"),
        type: typeOf(definition),
        exposure: definition.client?.public ? "public" : "server",
        default: definition.defaultValue,
        state: lacksKill(key) ? `${state} (kill not published)` : state,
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
      // A cell has no room to say whom targets pick.
      const targeted = plan.varying.filter(({ rule }) => rule?.targets);
      if (targeted.length > 0) console.log("");
      for (const flag of targeted)
        console.log(`- ${flag.key}: ${describePlanned(flag, Date.now())}`);
    }

    for (const warning of driftOf(flags.map(({ key }) => key))) warn(warning);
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
  if (shapeOf(flag.schema).type === "array") return "array";
  // A union, or any schema of Zod 3.
  return typeof flag.defaultValue === "object"
    ? "json"
    : typeof flag.defaultValue;
}
