import { pull } from "../../control/pull";
import { readStored } from "../../control/swap";
import { own, type State } from "../../engine/state";
import { defineCommand, WRITES } from "../command";
import {
  chooseEnvironment,
  readStateFile,
  updateStateFile,
} from "../state/file";
import { checkoutOf } from "../state/history";
import { printDifferences } from "../state/publish";
import { type Found, readEachStore } from "../state/published";
import { requireStore } from "../state/store";

export const command = defineCommand({
  operands: [],
  options: {
    env: {
      takes: "<name>",
      help: "One environment. Unless set: each, from its own store",
    },
    force: { help: "Also drop your edits that are not published yet" },
    ...WRITES,
  },
  async run(given) {
    const file = readStateFile();
    const found =
      given.env === undefined
        ? await readAll(file)
        : [await readOne(file, given.env)];

    function pullOne(
      now: State,
      { environment, stored }: Found,
    ): ReturnType<typeof pull> {
      return pull(checkoutOf(now, environment), stored, given);
    }
    for (const [index, one] of found.entries()) {
      const { taken, notes } = pullOne(file, one);
      if (one.store !== found[index - 1]?.store)
        console.log(`From ${one.store}:`);
      console.log(
        `${one.environment}:${taken.length === 0 ? " nothing new" : ""}`,
      );
      printDifferences(taken);
      for (const note of notes) console.log(`  ${note}`);
    }
    await updateStateFile(
      (now) => found.reduce((next, one) => pullOne(next, one).file, now),
      { ...given, anySize: true },
    );
  },
});

async function readOne(file: State, environment: string): Promise<Found> {
  const store = requireStore(environment);
  const { stored } = await readStored(store);
  if (own(stored.environments, environment))
    return { environment, store: store.name, stored };
  const environments = { ...file.environments, ...stored.environments };
  await chooseEnvironment({ ...file, environments }, environment);
  throw new Error(
    `${store.name} has no rules for ${environment}. Nothing was changed.`,
  );
}

async function readAll(file: State): Promise<Found[]> {
  const found = await readEachStore(file, (_, error) => {
    if (error instanceof Error) throw error;
  });
  if (found.length > 0) return found;
  const { name } = requireStore("production");
  throw new Error(
    `${name} has no rules for any environment. Nothing was changed.`,
  );
}
