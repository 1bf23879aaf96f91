// Reads and changes the store with no checkout, as the console and the kill hook do.

import { mergeStates, stateInForce } from "../engine/merge";
import { type HistoryEntry, own, type State } from "../engine/state";
import type { FlagStore } from "../engine/store";
import type { Edit } from "./edits";
import {
  type Difference,
  differences,
  entryIn,
  isSame,
  keysOf,
  kills,
} from "./entries";
import { historyOf } from "./history";
import { markIn } from "./marks";
import { type Change, type Publication, publish, type Writer } from "./publish";
import { changeOf } from "./push";
import { Refusal } from "./refusal";
import {
  COPIED,
  fingerprint,
  type Intent,
  originOf,
  type Switch,
  stampOf,
  switchIn,
  timeOf,
} from "./stamps";
import { readStored } from "./swap";

export interface Deployment {
  environment: string;
  /** flags.state.json, as this build has it. */
  bundled: State;
  /** What this process last took from the store. It may have kills that the store has lost. */
  followed?: State | undefined;
}

export interface Overview {
  /** What is in force. Read it with `entryIn` and `segmentsFor`. */
  state: State;
  /** This environment's, newest first. */
  history: HistoryEntry[];
  /** Where what is in force (`after`) differs from the deployed file (`before`). */
  drift: Difference[];
  /** What a page sends back with a change of this key. */
  stampOf(key: string): string;
}

/** With no store, this is the bundled state. It rejects if the store cannot be read. */
export async function readOverview(
  deployment: Deployment & { store?: FlagStore | undefined },
): Promise<Overview> {
  const { store, bundled } = deployment;
  const empty = { version: bundled.version, environments: {} };
  return overviewOf(
    deployment,
    store ? (await readStored(store)).stored : empty,
  );
}

/**
 * Publishes one edit. Any but a kill is refused as "stale" unless `stamp` is the
 * entry's present one. An edit that changes nothing writes nothing.
 */
export function changeStore(
  writer: Writer & Deployment,
  edit: Edit,
  options: { stamp?: string | undefined; dryRun?: boolean | undefined } = {},
): Promise<Publication> {
  const { environment, bundled } = writer;

  function plan(stored: State): Change[] {
    const overview = overviewOf(writer, stored);
    const { state } = overview;
    if (
      edit.intent !== "kill" &&
      options.stamp !== overview.stampOf(edit.key)
    ) {
      throw new Refusal(
        "stale",
        `Someone changed "${edit.key}" in the meantime. Nothing was changed.`,
      );
    }

    function timeFor(key: string, after: unknown, intent?: Intent): number {
      const held = switchIn(state, environment, key);
      const mark = markIn(bundled, environment, key);
      const known: Switch = mark.time > held.time ? mark : held;
      const last = switchIn(stored, environment, key);
      return timeOf(last, known, kills(key, after), intent);
    }

    const { key, before, after } = changeOf(edit, state, environment);
    const isIdle = isSame(before, after);
    const isFirst = !own(stored.environments, environment);
    if (isIdle && !isFirst && isSame(after, entryIn(stored, environment, key)))
      return [];
    const kind = edit.intent === "kill" ? "kill" : "edit";
    const time = timeFor(key, after, edit.intent);
    // A store's rules replace all the bundled ones, so the first change takes the rest along.
    const along = (isFirst ? keysOf(environment, state) : [])
      .filter((other) => other !== key)
      .map((other): Change => {
        const entry = entryIn(state, environment, other);
        const copy = { key: other, before: entry, after: entry };
        return { ...copy, time: timeFor(other, entry), kind: "copy" };
      });
    return [{ key, before, after, time, kind }, ...along];
  }
  return publish(writer, plan, { dryRun: options.dryRun });
}

function overviewOf(
  { environment, bundled, followed }: Deployment,
  stored: State,
): Overview {
  const state = stateInForce(
    bundled,
    followed ? mergeStates(followed, stored, () => undefined) : stored,
  );
  return {
    state,
    history: historyOf(stored, environment),
    drift: differences(bundled, state, environment),
    stampOf(key) {
      const isCopy = originOf(stored, environment, key).base === COPIED;
      const stamp = isCopy ? undefined : stampOf(stored, environment, key);
      return fingerprint([stamp, entryIn(state, environment, key)]);
    },
  };
}
