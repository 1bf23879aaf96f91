// The one way into a store: changes are reviewed, stamped, recorded and swapped in at once.

import { callHook, messageOf } from "../engine/errors";
import { type HistoryEntry, own, type State } from "../engine/state";
import type { FlagStore } from "../engine/store";
import {
  type Difference,
  kills,
  withDifferences,
  withEntries,
} from "./entries";
import { historyIn } from "./history";
import { type Catalog, review } from "./review";
import {
  COPIED,
  fingerprint,
  newStamp,
  type Origin,
  originOf,
  stampOf,
} from "./stamps";
import { documentOf, readStored, swap } from "./swap";

const ATTEMPTS = 50;

export interface Writer extends Pick<HistoryEntry, "by" | "via" | "reason"> {
  store: FlagStore;
  environment: string;
  /** Called only if there is more than a kill to review, so that broken flags stop no kill. */
  catalog(): Catalog | Promise<Catalog>;
  onChange?: ((entry: HistoryEntry) => unknown) | undefined;
  /** Hears of trouble that did not stop the change. */
  warn(message: string): void;
}

export interface Change extends Difference {
  /** For the stamp. See `timeOf`. */
  time: number;
  /** Only an edit brings on a review. A copy is of what is in force already, and is not recorded. */
  kind: "edit" | "kill" | "copy";
  /** The commit whose file has this entry, if it comes from a checkout's file. */
  commit?: string | undefined;
}

export interface Publication {
  /** The store's state, before and after. They are one object if there was nothing to write. */
  before: State;
  after: State;
  changes: Change[];
  /** What the author should know, such as whom a rule now lets in. */
  notes: string[];
  /** Ends when `onChange` has, and never rejects. */
  notified: Promise<unknown>;
}

/** Asks `plan` what to change in the store's state, and again if someone else wrote first. */
export async function publish(
  writer: Writer,
  plan: (stored: State) => Change[],
  options: { dryRun?: boolean | undefined; force?: boolean | undefined } = {},
): Promise<Publication> {
  const { store, environment } = writer;
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const reading = await readStored(store, options);
    const before = reading.stored;
    const changes = plan(before);
    const outcome = { before, changes, notified: Promise.resolve() };
    if (changes.length === 0 && own(before.environments, environment))
      return { ...outcome, after: before, notes: [] };

    const entries = entriesOf(writer, changes);
    const after = {
      ...withStamped(writer, before, changes),
      history: [...entries, ...historyIn(before)],
    };
    const edits = changes.filter(({ kind }) => kind === "edit");
    // What goes along from a checkout, unlike a build's own rules, may be in force nowhere yet.
    const reviewed =
      writer.via === "cli" && !own(before.environments, environment)
        ? changes.filter(({ key, after }) => !kills(key, after))
        : edits;
    const notes =
      edits.length > 0
        ? await review(await writer.catalog(), after, environment, reviewed)
        : [];
    if (reading.problem) {
      notes.push(
        `${reading.problem} This replaces it whole, so apply its other environments too.`,
      );
    }
    const text = documentOf(after, !edits.some(grows));
    if (options.dryRun) return { ...outcome, after, notes };

    const isOurs = (stored: State): boolean =>
      changes.some(
        ({ key }) =>
          stampOf(stored, environment, key) ===
          stampOf(after, environment, key),
      );
    const warn = (message: string): void => writer.warn(message);
    if (!(await swap(store, text, reading, isOurs, warn))) continue;
    const calls = entries.map((entry) =>
      callHook(
        () => writer.onChange?.(structuredClone(entry)),
        (cause) => warn(`onChange failed: ${messageOf(cause)}`),
      ),
    );
    return { ...outcome, after, notes, notified: Promise.all(calls) };
  }
  throw new Error(
    `${store.name} kept changing, or this user may not change it. Nothing was published; try again.`,
  );
}

function withStamped(
  { environment, via }: Writer,
  stored: State,
  changes: Change[],
): State {
  function originFor({ key, before, kind, commit }: Change): Origin {
    if (via === "cli") return { commit };
    if (kind === "copy") return { base: COPIED };
    const last = originOf(stored, environment, key);
    if (last.base === COPIED) return { base: fingerprint(before) };
    if (last.base) return last;
    return {
      base: fingerprint(before),
      earlier: stampOf(stored, environment, key),
    };
  }
  const stamps = changes.map((change): [string, string] => [
    change.key,
    newStamp(change.time, originFor(change)),
  ]);
  return {
    ...withDifferences(stored, environment, changes),
    published: withEntries(stored.published, environment, stamps),
  };
}

function entriesOf(
  { by, via, reason, environment }: Writer,
  changes: Change[],
): HistoryEntry[] {
  const at = new Date().toISOString();
  const why = reason ? { reason: reason.slice(0, 1_000) } : {};
  return changes
    .filter(({ kind }) => kind !== "copy")
    .map(({ key, before = null, after = null }) => ({
      at,
      by: by.slice(0, 200),
      via,
      ...why,
      environment,
      key,
      before,
      after,
    }));
}

function grows({ before = null, after = null }: Change): boolean {
  return JSON.stringify(after).length > JSON.stringify(before).length;
}
