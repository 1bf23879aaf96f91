import { applyChanges } from "../changes";
import { defineCommand, WRITES } from "../command";
import { chooseEnvironment, readStateFile, stateChange } from "../state/file";
import { hasSeen, keysOf, withSeen } from "../state/history";
import {
  differences,
  printDifferences,
  withDifferences,
} from "../state/publish";
import { readStored, requireStore } from "../state/store";

export const command = defineCommand({
  operands: [],
  options: {
    env: {
      takes: "<name>",
      help: "One environment. Unless set: all that the store has",
    },
    force: { help: "Also drop your edits that are not published yet" },
    ...WRITES,
  },
  async run(given) {
    const before = readStateFile();
    const store = requireStore();
    const { stored } = await readStored(store);
    const known = {
      ...before,
      environments: { ...before.environments, ...stored.environments },
    };
    const wanted =
      given.env === undefined
        ? undefined
        : await chooseEnvironment(known, given.env);
    const environments = Object.keys(stored.environments).filter(
      (name) => name === (wanted ?? name),
    );
    if (environments.length === 0) {
      throw new Error(
        `${store.name} has no rules for ${wanted ?? "any environment"}. Nothing was changed.`,
      );
    }

    let file = before;
    for (const environment of environments) {
      const all = differences(before, stored, environment);
      // Where the store has nothing new, the difference is an edit of this checkout's own.
      const theirs = all.filter(
        ({ key }) => given.force || !hasSeen(before, stored, environment, key),
      );
      const ours = all
        .filter((one) => !theirs.includes(one))
        .map(({ key }) => key);
      console.log(
        `${environment}:${theirs.length === 0 ? " nothing new" : ""}`,
      );
      printDifferences(theirs);
      if (ours.length > 0)
        console.log(`  kept your unpublished edits of ${ours.join(", ")}`);
      file = withDifferences(file, environment, theirs);
      file = withSeen(
        file,
        stored,
        environment,
        keysOf(environment, before, stored),
      );
    }
    if (JSON.stringify(file) !== JSON.stringify(before))
      applyChanges([await stateChange(file)], given);
  },
});
