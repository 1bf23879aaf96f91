import { segmentKey } from "../../control/entries";
import { historyOf } from "../../control/history";
import { markIn } from "../../control/marks";
import { type Change, publish } from "../../control/publish";
import { pull } from "../../control/pull";
import { changeOf } from "../../control/push";
import { stampOf } from "../../control/stamps";
import { readStored } from "../../control/swap";
import { undo } from "../../control/undo";
import type { State } from "../../engine/state";
import { defineCommand, WRITES } from "../command";
import { loadProject } from "../project/flags";
import { confirm, missing } from "../questions";
import { ENVIRONMENT, printServed } from "../state/edit-rule";
import {
  chooseEnvironment,
  readStateFile,
  updateStateFile,
} from "../state/file";
import { checkoutOf } from "../state/history";
import { printPublication, REASON, writerFor } from "../state/publish";

export const command = defineCommand({
  operands: ["<key>"],
  options: {
    ...ENVIRONMENT,
    apply: { help: "Not needed: undo always publishes" },
    ...REASON,
    ...WRITES,
  },
  async run(given, [name]) {
    if (name === undefined) throw missing(["<key>"]);
    const file = readStateFile();
    const environment = await chooseEnvironment(file, given.env);
    const project = await loadProject();
    const writer = writerFor(environment, given, project);
    const { stored } = await readStored(writer.store);
    const history = historyOf(stored, environment);
    const has = (key: string): boolean =>
      history.some((one) => one.key === key);
    const key = !has(name) && has(segmentKey(name)) ? segmentKey(name) : name;

    const edit = undo(key, history);
    const plan = (now: State): Change[] => {
      // A second kill leaves the same rule, and only its stamp tells it from the first.
      if (stampOf(now, environment, key) !== stampOf(stored, environment, key))
        throw new Error(
          `Someone changed "${key}" in the meantime. Nothing was changed.`,
        );
      return [changeOf(edit, now, environment, markIn(file, environment, key))];
    };
    // What would be refused is refused before the question.
    plan(stored);
    if (edit.intent === "revive") {
      console.log(`This lifts the kill of ${key} in ${environment}.`);
      if (!given["dry-run"]) await confirm("Turn it back on?", given);
    }

    const publication = await publish(writer, plan, {
      dryRun: given["dry-run"],
    });
    await printPublication(writer, publication, given);
    await updateStateFile(
      (now) =>
        pull(checkoutOf(now, environment), publication.after, { keys: [key] })
          .file,
      given,
    );
    printServed(project, publication.after, environment, key);
  },
});
