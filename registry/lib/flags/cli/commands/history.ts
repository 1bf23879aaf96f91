import { segmentKey } from "../../control/entries";
import { historyOf } from "../../control/history";
import { showRule } from "../../control/json";
import { readStored } from "../../control/swap";
import type { HistoryEntry } from "../../engine/state";
import { defineCommand, REPORTS } from "../command";
import { oneLine, toJson } from "../output";
import { ENVIRONMENT } from "../state/edit-rule";
import { chooseEnvironment, readStateFile } from "../state/file";
import { requireStore } from "../state/store";

export const command = defineCommand({
  operands: ["[<key>]"],
  options: { ...ENVIRONMENT, ...REPORTS },
  async run(given, [key]) {
    const environment = String(given.env);
    const store = requireStore(environment);
    const { stored } = await readStored(store);
    if (!Object.hasOwn(stored.environments, environment))
      await chooseEnvironment(readStateFile(), environment);

    const entries = historyOf(stored, environment).filter(
      (entry) =>
        key === undefined || [key, segmentKey(key)].includes(entry.key),
    );
    if (given.json) console.log(toJson(entries));
    else if (entries.length > 0) console.log(entries.map(textOf).join("\n"));
    else
      console.log(
        `${store.name} has no change of ${key ?? "a rule"} in ${environment} on record.`,
      );
  },
});

function textOf({
  at,
  by,
  via,
  reason,
  key,
  before,
  after,
}: HistoryEntry): string {
  const change =
    after === undefined
      ? "the rules were too large to keep"
      : `${showRule(before)} → ${showRule(after)}`;
  return [
    `${at}  ${by} (${via})${reason ? `: ${reason}` : ""}`,
    `  ${key}: ${change}`,
  ]
    .map(oneLine)
    .join("\n");
}
