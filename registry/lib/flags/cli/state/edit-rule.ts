// What the commands that edit rules share: change the file, publish that if
// asked, and say what will now be served.

import { withEdits } from "../../control/checkout";
import { describeCondition, describeRule } from "../../control/describe";
import type { Edit } from "../../control/edits";
import {
  differences,
  entryIn,
  segmentName,
  segmentsFor,
} from "../../control/entries";
import { type Publication, publish } from "../../control/publish";
import { afterEdits, planEdits } from "../../control/push";
import { Refusal } from "../../control/refusal";
import { review } from "../../control/review";
import { own, type State } from "../../engine/state";
import { type Given, UsageError, WRITES } from "../command";
import { warn } from "../output";
import type { Project } from "../project/flags";
import {
  chooseEnvironment,
  readStateFile,
  type Size,
  updateStateFile,
} from "./file";
import { checkoutOf } from "./history";
import {
  catalogOf,
  printPublication,
  REASON,
  warnOfLifts,
  writerFor,
} from "./publish";

export const ENVIRONMENT = {
  env: {
    takes: "<name>",
    help: "The environment",
    ask: () => chooseEnvironment(readStateFile({ anySize: true })),
  },
};

export const PUBLISHES = {
  apply: { help: "Publish this one change to the store" },
  ...REASON,
  ...WRITES,
};

export const RULE_OPTIONS = { ...ENVIRONMENT, ...PUBLISHES };

export const FORCE = {
  force: { help: "Publish even over changes that this checkout has not seen" },
};

export type EditOptions = Given<typeof RULE_OPTIONS & typeof FORCE> & Size;

export async function editRules(
  edits: Edit[],
  given: EditOptions,
  project: Project,
): Promise<void> {
  const file = readStateFile(given);
  const environment = await chooseEnvironment(file, given.env);
  const notes = await reviewEdits(file, environment, edits, project);

  let state: State;
  if (given.apply) {
    const publication = await publishEdits(
      file,
      environment,
      edits,
      given,
      project,
    );
    await notePublished(environment, edits, publication, given);
    state = publication.after;
  } else {
    state = await updateStateFile(
      (now) => withEdits(now, environment, edits),
      given,
    );
    notes.forEach(warn);
  }

  for (const { key } of edits) printServed(project, state, environment, key);
  if (given.apply || given["dry-run"]) return;
  console.log(
    `That holds from the next build, and in next dev. With a store, it takes flags apply --env ${environment}.`,
  );
  if (given.reason)
    warn("Only a publication records --reason, so give it again there.");
}

export async function publishEdits(
  file: State,
  environment: string,
  edits: Edit[],
  given: EditOptions,
  project?: Project,
): Promise<Publication> {
  const writer = writerFor(environment, given, project);
  const checkout = checkoutOf(file, environment);
  const publication = await publish(
    writer,
    (stored) => planEdits(checkout, stored, edits, given.force),
    { dryRun: given["dry-run"] },
  );
  if (!own(publication.before.environments, environment)) {
    console.log(
      `The store had no rules for ${environment}, so all of the file's go there.`,
    );
  }
  await printPublication(writer, publication, given);
  if (given.force && !edits[0]?.intent) warnOfLifts(publication, environment);
  return publication;
}

export async function notePublished(
  environment: string,
  edits: Edit[],
  publication: Publication,
  given: EditOptions,
): Promise<void> {
  await updateStateFile(
    (now) => afterEdits(checkoutOf(now, environment), edits, publication),
    // The store has taken the change, so the file must too.
    { ...given, anySize: true },
  );
}

export function printServed(
  { flags }: Project,
  state: State,
  environment: string,
  key: string,
): void {
  const entry = entryIn(state, environment, key);
  const name = segmentName(key);
  const flag = flags.find((one) => one.key === key)?.definition;
  if (name !== undefined) {
    const words = entry === undefined ? "removed" : describeCondition(entry);
    console.log(`The segment ${name} in ${environment}: ${words}.`);
  } else if (flag) {
    const words = describeRule(flag, entry, segmentsFor(state, environment));
    console.log(`${key} in ${environment}: ${words}.`);
  }
}

/** A bad edit is wrong usage, whether or not it was to be published. */
async function reviewEdits(
  file: State,
  environment: string,
  edits: Edit[],
  project: Project,
): Promise<string[]> {
  try {
    const edited = withEdits(file, environment, edits);
    const keys = edits.map(({ key }) => key);
    const list = differences(file, edited, environment, keys);
    return await review(catalogOf(project), edited, environment, list);
  } catch (error) {
    throw asUsage(error);
  }
}

export function asUsage(error: unknown): unknown {
  return error instanceof Refusal ? new UsageError(error.message) : error;
}
