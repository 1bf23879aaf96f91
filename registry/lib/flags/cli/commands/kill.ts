import { withEdits } from "../../control/checkout";
import { kill } from "../../control/edits";
import { keysOf } from "../../control/entries";
import { type Change, publish } from "../../control/publish";
import { changeOf } from "../../control/push";
import { messageOf } from "../../engine/errors";
import { own, type State } from "../../engine/state";
import { defineCommand } from "../command";
import { warn } from "../output";
import { outliveApp } from "../project/environment";
import { findFlag, loadProject } from "../project/flags";
import { missing } from "../questions";
import {
  type EditOptions,
  notePublished,
  printServed,
  publishEdits,
  RULE_OPTIONS,
} from "../state/edit-rule";
import {
  chooseEnvironment,
  readStateFile,
  updateStateFile,
} from "../state/file";
import { registeredKeys } from "../state/history";
import { printPublication, writerFor } from "../state/publish";

const NOT_LIVE = "The kill is NOT live.";
const LIVE = "✔ The kill is live.";

export const command = defineCommand({
  operands: ["<key>"],
  options: RULE_OPTIONS,
  failure: NOT_LIVE,
  async run(options, [key]) {
    if (key === undefined) throw missing(["<key>"]);
    outliveApp();
    const given = { ...options, anySize: true };

    let file: State;
    let environment: string;
    try {
      // No flag file runs before the kill is out, unless the registry lacks the key.
      if (!registeredKeys()?.has(key)) findFlag(await loadProject(), key);
      file = readStateFile(given);
      environment = await chooseEnvironment(file, given.env);
    } catch (error) {
      if (!given.apply || !given.env || given["dry-run"]) throw error;
      return killInStoreAlone(key, given.env, given, error);
    }

    const state = await killFrom(file, key, environment, given);
    await printOff(state, environment, key).catch(() => undefined);
    if (given["dry-run"]) console.log(`${NOT_LIVE} This was a dry run.`);
    else if (given.apply) console.log(LIVE);
    else {
      console.log(
        `${NOT_LIVE} It holds from the next build, and in next dev. With a store, add --apply.`,
      );
    }
  },
});

async function killFrom(
  file: State,
  key: string,
  environment: string,
  given: EditOptions,
): Promise<State> {
  const edits = [kill(key)];
  const killInFile = (): Promise<State> =>
    updateStateFile((now) => withEdits(now, environment, edits), given);
  if (!given.apply) return killInFile();

  const publication = await publishEdits(file, environment, edits, given).catch(
    async (error: unknown) => {
      await killInFile().catch(warnUnchanged);
      throw error;
    },
  );
  // The kill is out, and nothing that fails from here on may say otherwise.
  await notePublished(environment, edits, publication, given).catch(
    warnUnchanged,
  );
  return publication.after;
}

/** For a checkout that is older than the flag, or whose state file has a merge conflict. */
async function killInStoreAlone(
  key: string,
  environment: string,
  given: EditOptions,
  obstacle: unknown,
): Promise<void> {
  function plan(stored: State): Change[] {
    const isKnown =
      !!registeredKeys()?.has(key) || keysOf(environment, stored).includes(key);
    if (!isKnown || !own(stored.environments, environment)) throw obstacle;
    return [changeOf(kill(key), stored, environment)];
  }
  try {
    const writer = writerFor(environment, given);
    await printPublication(writer, await publish(writer, plan), given);
  } catch (error) {
    if (error === obstacle) throw error;
    throw new Error(`${messageOf(obstacle)} ${messageOf(error)}`);
  }
  warn(
    `This checkout was not changed: ${messageOf(obstacle)}\n  Update or mend it, then run flags pull --env ${environment}.`,
  );
  console.log(`${key} in ${environment}: killed.\n${LIVE}`);
}

function warnUnchanged(error: unknown): void {
  warn(`The kill is not in this checkout's file: ${messageOf(error)}`);
}

async function printOff(
  state: State,
  environment: string,
  key: string,
): Promise<void> {
  const project = await loadProject();
  printServed(project, state, environment, key);
  const off = new Set([key]);
  for (const parent of off) {
    const children = project.flags.filter((flag) =>
      flag.definition.requires?.some((one) => one?.key === parent),
    );
    for (const child of children) off.add(child.key);
  }
  off.delete(key);
  if (off.size > 0) console.log(`Off with it: ${[...off].join(", ")}.`);
}
