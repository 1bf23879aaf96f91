// Works out what a checkout's file changes in the store, and refuses what it may not.

import { own, type State } from "../engine/state";
import {
  type Checkout,
  hasSeen,
  isConsolesAlone,
  isLeftBehind,
  meansToLift,
  withEdits,
  withSeen,
} from "./checkout";
import { type Edit, withFields } from "./edits";
import {
  type Difference,
  entryIn,
  isSame,
  keysOf,
  kills,
  liftedBy,
  segmentKeysOf,
} from "./entries";
import { showRule } from "./json";
import { markIn } from "./marks";
import type { Change, Publication } from "./publish";
import { Refusal } from "./refusal";
import {
  COPIED,
  type Intent,
  originOf,
  type Switch,
  switchIn,
  timeOf,
} from "./stamps";

export interface Push {
  changes: Change[];
  /** The entries that only the console has changed, which stay as they are. */
  left: Difference[];
}

/** `flags apply`: the whole file, or these keys of it. */
export function planApply(
  checkout: Checkout,
  stored: State,
  { keys, force }: { keys?: string[] | undefined; force?: boolean | undefined },
): Push {
  const { file, environment } = checkout;
  const isFirst = !own(stored.environments, environment);
  // A store's rules replace all the bundled ones, so the first change takes the rest along.
  const wanted =
    keys && !isFirst
      ? withTheirSegments(checkout, stored, keys)
      : [...new Set([...(keys ?? []), ...keysOf(environment, file, stored)])];
  const commit = checkout.head();
  const push: Push = { changes: [], left: [] };
  const [unseen, unmeant]: [Difference[], Difference[]] = [[], []];

  for (const key of wanted) {
    const before = entryIn(stored, environment, key);
    const after = entryIn(file, environment, key);
    const last = switchIn(stored, environment, key);
    const isKill = kills(key, after);
    const time = timeOf(last, markIn(file, environment, key), isKill);
    const one = { key, before, after };

    const { base } = originOf(stored, environment, key);
    // What the app only copied into an empty store says no more than the empty store did.
    const isCopy = base === COPIED;

    if (isSame(before, after)) {
      // The file has the console's rule with no pull, and CI can note that only in the stamp.
      const isAdopted =
        !!base &&
        !isCopy &&
        !isKill &&
        !!commit &&
        !hasSeen(checkout, stored, key);
      // Or the store lacks the time of a kill or revival, which processes go by.
      if (isAdopted || time > Math.max(last.time, 0))
        push.changes.push({ ...one, time, kind: "copy", commit });
      continue;
    }
    const lifts = last.isKill && !isKill;
    if (!force) {
      if (isLeftBehind(checkout, stored, key)) continue;
      const isUnmeant = lifts && !meansToLift(checkout, stored, key);
      if ((!isCopy || isUnmeant) && !hasSeen(checkout, stored, key)) {
        const stays = !keys && !lifts && isConsolesAlone(checkout, stored, key);
        (stays ? push.left : unseen).push(one);
        continue;
      }
      if (isUnmeant) unmeant.push(one);
    }
    const isAlong = isFirst && keys?.includes(key) === false;
    const kind = isAlong ? "copy" : isKill ? "kill" : "edit";
    push.changes.push({ ...one, time, kind, commit });
  }
  if (unseen.length > 0) throw notSeen(environment, unseen);
  if (unmeant.length > 0) throw notMeant(environment, unmeant);
  return push;
}

/** The file as it is `now`, noting each entry in which the store agrees with what was applied. */
export function afterApply(
  applied: Checkout,
  now: State,
  stored: State,
): State {
  const { file, environment } = applied;
  const agreed = keysOf(environment, file, stored).filter((key) =>
    isSame(entryIn(stored, environment, key), entryIn(file, environment, key)),
  );
  return withSeen({ ...applied, file: now }, stored, agreed);
}

/** `set`, `kill` and their kin with `--apply`. The checkout's file is from before the edits. */
export function planEdits(
  checkout: Checkout,
  stored: State,
  edits: Edit[],
  force?: boolean,
): Change[] {
  const { file, environment } = checkout;
  const isFirst = !own(stored.environments, environment);
  const known = (key: string): Switch => markIn(file, environment, key);
  const [first] = edits;
  if (first?.intent === "kill" && !isFirst)
    return [changeOf(first, stored, environment, known(first.key))];

  const edited = withEdits(
    file,
    environment,
    knowingKills(edits, stored, environment),
  );
  const keys = edits.map(({ key }) => key);
  const { changes } = planApply({ ...checkout, file: edited }, stored, {
    keys,
    force: first?.intent === "kill" || force,
  });
  const named = edits.flatMap(({ key, intent }): Change[] => {
    const change = changes.find((one) => one.key === key);
    if (!change && !intent) return [];
    const after = entryIn(edited, environment, key);
    const [last, mark] = [switchIn(stored, environment, key), known(key)];
    // Until the store has the environment, it is the file's rule that is in force.
    const old = entryIn(isFirst ? file : stored, environment, key);
    let before = isFirst && isSame(old, after) ? undefined : old;
    // So is a kill that the store has lost, and `undo` must find it on record.
    if (intent === "revive" && mark.isKill && mark.time > last.time)
      before = withFields(before, { enabled: false });
    const time = timeOf(last, mark, kills(key, after), intent);
    // A revival goes even to a store that has lost the kill, since processes may keep it.
    const kind = intent === "revive" ? "edit" : (change?.kind ?? "kill");
    return [{ key, before, after, time, kind }];
  });
  return [...named, ...changes.filter(({ key }) => !keys.includes(key))];
}

/** An edit that is laid on whatever the store has, as a kill is, and so can undo nothing. */
export function changeOf(
  edit: Edit,
  stored: State,
  environment: string,
  known: Switch = { time: -1, isKill: false },
): Change {
  const { key, intent } = edit;
  const last = switchIn(stored, environment, key);
  const before = entryIn(stored, environment, key);
  const after = edit.to(before, last.isKill ? last.time : undefined);
  const time = timeOf(last, known, kills(key, after), intent);
  return { key, before, after, time, kind: kindOf(intent, before, after) };
}

/** The file, once the edits are published. */
export function afterEdits(
  checkout: Checkout,
  edits: Edit[],
  { before, after, changes }: Publication,
): State {
  const { environment } = checkout;
  const made = knowingKills(edits, before, environment);
  const file = withEdits(checkout.file, environment, made, after);
  // After a kill from a stale checkout, the other fields of that rule are still unseen.
  const current = [...edits, ...changes]
    .map(({ key }) => key)
    .filter(
      (key) =>
        hasSeen(checkout, before, key) ||
        isSame(
          entryIn(after, environment, key),
          entryIn(file, environment, key),
        ),
    );
  return withSeen({ ...checkout, file }, after, current);
}

/** The file may lack the store's kill, at whose time a ramp must pause. */
function knowingKills(
  edits: Edit[],
  stored: State,
  environment: string,
): Edit[] {
  return edits.map((edit): Edit => {
    const { isKill, time } = switchIn(stored, environment, edit.key);
    if (!isKill) return edit;
    const to = (rule: unknown): unknown =>
      edit.to(
        edit.keepsKill ? withFields(rule, { enabled: false }) : rule,
        time,
      );
    return { ...edit, to };
  });
}

/** A second kill is no news, but its new stamp stops a revival that was on its way. */
function kindOf(
  intent: Intent | undefined,
  before: unknown,
  after: unknown,
): Change["kind"] {
  if (intent !== "kill") return "edit";
  return isSame(before, after) ? "copy" : "kill";
}

/** A segment travels with what needs it, unless the store's is the newer. */
function withTheirSegments(
  checkout: Checkout,
  stored: State,
  keys: string[],
): string[] {
  const { file, environment } = checkout;
  const needed = segmentKeysOf(file, environment, keys).filter(
    (key) =>
      entryIn(file, environment, key) !== undefined &&
      (entryIn(stored, environment, key) === undefined ||
        hasSeen(checkout, stored, key)),
  );
  return [...new Set([...keys, ...needed])];
}

function notSeen(environment: string, list: Difference[]): Refusal {
  return new Refusal(
    "stale",
    `Someone changed ${environment} since this checkout last saw it. Nothing was changed.`,
    ...list.map(lineOf),
    `Run flags pull --env ${environment} to take their changes, or add --force to undo them.`,
    ...liftedBy(list).map(
      (key) => `"${key}" is KILLED, and --force would turn it back on.`,
    ),
  );
}

function notMeant(environment: string, list: Difference[]): Refusal {
  return new Refusal(
    "stale",
    `This would lift a kill in ${environment} that nobody has revived, as after a merge. Nothing was changed.`,
    ...list.map(lineOf),
    `Run flags pull --env ${environment} to keep the kill, or flags revive <key> --env ${environment} to end it.`,
  );
}

function lineOf({ key, before, after }: Difference): string {
  return `  - ${key}: the store has ${showRule(before)}, and you have ${showRule(after)}`;
}
