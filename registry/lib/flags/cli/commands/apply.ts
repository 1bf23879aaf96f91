import { differences, keysOf, liftedBy } from "../../control/entries";
import { showRule } from "../../control/json";
import { type Change, publish } from "../../control/publish";
import { afterApply, planApply } from "../../control/push";
import { stampOf } from "../../control/stamps";
import { own, type State } from "../../engine/state";
import { defineCommand, UsageError, WRITES } from "../command";
import { warn } from "../output";
import { confirm } from "../questions";
import { ENVIRONMENT, FORCE } from "../state/edit-rule";
import {
  chooseEnvironment,
  readStateFile,
  updateStateFile,
} from "../state/file";
import { checkoutOf } from "../state/history";
import {
  awaitOnChange,
  printDifferences,
  REASON,
  warnOfLifts,
  writerFor,
} from "../state/publish";

export const command = defineCommand({
  operands: ["[<key>]…"],
  options: { ...ENVIRONMENT, ...FORCE, ...REASON, ...WRITES },
  async run(given, operands) {
    const file = readStateFile();
    const environment = await chooseEnvironment(file, given.env);
    const checkout = checkoutOf(file, environment);
    const writer = writerFor(environment, given);
    const { name } = writer.store;
    const keys = operands.length > 0 ? operands.map(String) : undefined;
    const { force } = given;
    const plan = (stored: State): Change[] =>
      planApply(checkout, stored, { keys, force }).changes;

    function planAgain(shown: State, stored: State): Change[] {
      const changes = plan(stored);
      const key = liftedBy(changes).find(
        (one) =>
          stampOf(stored, environment, one) !==
          stampOf(shown, environment, one),
      );
      if (key === undefined) return changes;
      throw new Error(
        `Someone killed "${key}" in the meantime. Nothing was changed.`,
      );
    }

    let publication = await publish(writer, plan, { force, dryRun: true });
    const { before, after, notes } = publication;
    const known = keysOf(environment, file, before);
    const unknown = keys?.find((key) => !known.includes(key));
    if (unknown !== undefined)
      throw new UsageError(`${environment} has no rule for "${unknown}".`);

    const { left } = planApply(checkout, before, { keys, force });
    for (const { key, before: rule } of left) {
      console.log(
        `Left ${key} as the console set it: ${showRule(rule)}. flags pull takes that into the file.`,
      );
    }
    const isFirst = !own(before.environments, environment);
    if (isFirst) console.log(`The store has no rules for ${environment} yet.`);
    if (after === before) {
      const rules = left.length > 0 ? "other rules" : "rules";
      console.log(
        `✔ ${name} already has the file's ${rules} for ${environment}`,
      );
    }
    printDifferences(differences(before, after, environment));
    notes.forEach(warn);
    if (force) warnOfLifts(publication, environment);
    if (given["dry-run"]) return;

    if (after !== before) {
      await confirm(`Publish to ${environment} in ${name}?`, given);
      // The store may have changed during the question, so all is checked again.
      publication = await publish(
        writer,
        (stored) => planAgain(before, stored),
        { force },
      );
      console.log(`✔ published to ${name}`);
      await awaitOnChange(publication);
    }
    await updateStateFile(
      (now) => afterApply(checkout, now, publication.after),
      { anySize: true },
    );
  },
});
