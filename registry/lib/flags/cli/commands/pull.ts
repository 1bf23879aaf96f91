import { isKill, type State } from "../../engine/state";
import { defineCommand, WRITES } from "../command";
import {
  chooseEnvironment,
  readStateFile,
  updateStateFile,
} from "../state/file";
import { hasSeen, keysOf, wasRevived, withSeen } from "../state/history";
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

    console.log(`From ${store.name}:`);
    await updateStateFile(
      (file) =>
        environments.reduce(
          (next, name) => pulled(next, stored, name, given.force),
          file,
        ),
      given,
    );
  },
});

function pulled(
  file: State,
  stored: State,
  environment: string,
  force = false,
): State {
  const notes: string[] = [];
  const theirs = differences(file, stored, environment).flatMap((one) => {
    const { key, before, after } = one;
    if (force) return one;
    // Where the store has nothing new, the difference is an edit of this checkout's own.
    if (hasSeen(file, stored, environment, key)) {
      notes.push(`kept your unpublished edit of ${key}`);
      return [];
    }
    if (
      !isKill(before) ||
      isKill(after) ||
      wasRevived(file, stored, environment, key)
    )
      return one;
    notes.push(
      `kept your kill of ${key}, which the store lacks. Apply it, or run flags revive`,
    );
    return { ...one, after: { ...Object(after), enabled: false } };
  });

  console.log(`${environment}:${theirs.length === 0 ? " nothing new" : ""}`);
  printDifferences(theirs);
  for (const note of notes) console.log(`  ${note}`);
  const keys = keysOf(environment, file, stored);
  return withSeen(
    withDifferences(file, environment, theirs),
    stored,
    environment,
    keys,
  );
}
