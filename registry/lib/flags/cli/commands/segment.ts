import { entryIn, segmentKey } from "../../control/entries";
import { readIdList } from "../../control/id-list";
import { setSegment } from "../../control/targeting-edits";
import type { Condition } from "../../engine/condition";
import { messageOf } from "../../engine/errors";
import { defineCommand, refuseMixed, UsageError } from "../command";
import { readInputFile } from "../input-file";
import { loadProject } from "../project/flags";
import { missing } from "../questions";
import { editRules, FORCE, RULE_OPTIONS } from "../state/edit-rule";
import { chooseEnvironment, readStateFile } from "../state/file";
import { readWhen, WHEN } from "../state/when";

export const command = defineCommand({
  operands: ["<name>"],
  options: {
    ...WHEN,
    "users-from": {
      takes: "<file>",
      help: "The users whose ids are in this list, such as a CSV export",
    },
    "workspaces-from": { takes: "<file>", help: "The same for workspaces" },
    remove: { help: "Delete the segment, which no rule may still use" },
    ...RULE_OPTIONS,
    ...FORCE,
  },
  async run(given, [name]) {
    if (name === undefined) throw missing(["<name>"]);
    refuseMixed(given, "remove", ["when", "users-from", "workspaces-from"]);
    refuseMixed(given, "when", ["users-from", "workspaces-from"]);
    refuseMixed(given, "users-from", ["workspaces-from"]);

    const { "users-from": users, "workspaces-from": workspaces } = given;
    let condition: Condition | undefined;
    if (given.remove) await requireSegment(name, given.env);
    else if (!/^\S+$/.test(name))
      throw new UsageError(
        "A segment's name is one word, such as beta-testers.",
      );
    else if (given.when) condition = readWhen(given.when);
    else if (users !== undefined) condition = idsFrom(users, "user");
    else if (workspaces !== undefined)
      condition = idsFrom(workspaces, "workspace");
    else
      throw missing([
        "one of --when, --users-from, --workspaces-from, --remove",
      ]);

    const options = { ...given, anySize: !!given.remove };
    await editRules(
      [setSegment(name, condition)],
      options,
      await loadProject(),
    );
  },
});

async function requireSegment(name: string, env?: string): Promise<void> {
  const file = readStateFile({ anySize: true });
  const environment = await chooseEnvironment(file, env);
  if (entryIn(file, environment, segmentKey(name)) === undefined)
    throw new UsageError(`${environment} has no segment "${name}".`);
}

function idsFrom(path: string, unit: "user" | "workspace"): Condition {
  const text = readInputFile(path);
  try {
    const { ids, header } = readIdList(text, unit);
    if (ids.length === 0) throw new Error("There are no ids in it.");
    const dropped = header ? `, and dropped the header "${header}"` : "";
    console.log(
      `Read ${ids.length} ${ids.length === 1 ? "id" : "ids"} from ${path}${dropped}.`,
    );
    return { [`${unit}.id`]: ids };
  } catch (error) {
    throw new UsageError(`${path}: ${messageOf(error)}`);
  }
}
