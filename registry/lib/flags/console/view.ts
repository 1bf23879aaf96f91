// All that the console shows, as plain data and words.

import { type Attribute, attributesOf } from "../control/attributes";
import {
  describeCondition,
  describePlanned,
  describeRule,
  describeTarget,
  summarizeRule,
  VERBS,
} from "../control/describe";
import type { Overview } from "../control/direct";
import { asRule } from "../control/edits";
import {
  entryIn,
  segmentKey,
  segmentName,
  segmentsFor,
} from "../control/entries";
import { operatorsFor } from "../control/problems";
import { codedShare, type IdPath, idsOf } from "../control/targeting-edits";
import { type Editor, editorOf } from "../editor";
import type { Segments } from "../engine/condition";
import type { AnyFlag } from "../engine/definition";
import { createPlan, type Plan } from "../engine/plan";
import type { PlannedFlag } from "../engine/planned-flag";
import { shareOf } from "../engine/ramp";
import { type HistoryEntry, own, type State } from "../engine/state";
import { targetingOf } from "../engine/targeting";
import { show } from "../engine/values";
import config from "../flags.config";
import { engine } from "../server/app-engine";
import type { Operator } from "./access";
import { currentOverview, storeObstacle } from "./deployment";

/** What flags and segments share: both are changed, stamped and pulled alike. */
export interface EntryView {
  key: string;
  /** Its rule or condition, in words. */
  words: string;
  stamp: string;
  /** What the deployed file says, where that differs. */
  inFile: string | undefined;
}

export interface FlagView extends EntryView {
  description: string | undefined;
  owner: string | undefined;
  isKilled: boolean;
  offValue: string;
  /** The flags that are off when this one is. */
  dependents: string[];
  editor: Editor;
  /** Whose id decides the bucket. */
  by: string;
  /** The percentage that its rule takes now. */
  share: number | undefined;
  /** Where its dial starts while the rule has no share. */
  codedShare: number;
  isRamping: boolean;
  weights: Record<string, number> | undefined;
  /** Which of its rule's `value`, `split` and `rollout` are set. */
  fields: string[];
  targets: { position: number; words: string; isNested: boolean }[];
}

export interface SegmentView extends EntryView {
  name: string;
  /** Absent where it is more than a list of ids. */
  list: { path: IdPath; count: number; first: string[] } | undefined;
}

export interface ChangeView extends Omit<HistoryEntry, "before" | "after"> {
  before: string;
  after: string;
  isUndoable: boolean;
}

export interface AttributeView extends Pick<Attribute, "path" | "isList"> {
  choices: string[] | undefined;
  /** Each operator that suits it, with its words. */
  operators: Record<string, string>;
}

export interface ConsoleView {
  environment: string;
  operator: string;
  /** Why this person cannot change anything here, if so. */
  obstacle: string | undefined;
  store: { name: string; trouble: string | undefined } | undefined;
  now: number;
  flags: FlagView[];
  segments: SegmentView[];
  history: ChangeView[];
  attributes: AttributeView[];
  /** The stamp of a segment that is yet to be made. */
  blankStamp: string;
}

const { environment, store, bundled, definitions } = engine.options;
const SHOWN_IDS = 200;

export async function viewFor({
  name,
  canWrite,
}: Operator): Promise<ConsoleView> {
  const { overview, trouble } = await currentOverview();
  const segments = segmentsFor(overview.state, environment);
  const plan = planOf(overview.state);
  const now = Date.now();
  const drifted = new Set(overview.drift.map(({ key }) => key));
  const dependents = dependentsIn(plan);

  const entryOf = (key: string, words: string): EntryView => ({
    key,
    words,
    stamp: overview.stampOf(key),
    inFile: drifted.has(key) ? wordsIn(bundled, key) : undefined,
  });
  // A segment that only the file has is listed too, so that its difference shows.
  const names = Object.keys({
    ...segmentsFor(bundled, environment),
    ...segments,
  });
  return {
    environment,
    operator: name,
    obstacle: canWrite ? storeObstacle() : "You may look, but not change.",
    store: store && { name: store.name, trouble },
    now,
    flags: plan.flags.map((flag) => ({
      ...entryOf(
        flag.key,
        withCode(flag.definition, describePlanned(flag, now)),
      ),
      ...detailsOf(flag, entryIn(overview.state, environment, flag.key), now),
      dependents: dependents.get(flag.key) ?? [],
    })),
    segments: names.map((one) => ({
      ...entryOf(segmentKey(one), wordsIn(overview.state, segmentKey(one))),
      name: one,
      list: listOf(own(segments, one)),
    })),
    history: historyOf(overview, segments),
    attributes: attributesFor(Object.keys(segments)),
    blankStamp: overview.stampOf(segmentKey("")),
  };
}

/** What a new target may test. Segments are offered as one more attribute. */
function attributesFor(segments: string[]): AttributeView[] {
  const declared = attributesOf(config.attributes).map((attribute) => ({
    path: attribute.path,
    isList: attribute.isList,
    choices: (
      attribute.choices ??
      (attribute.type === "boolean" ? [true, false] : undefined)
    )?.map(String),
    operators: Object.fromEntries(
      operatorsFor(attribute)
        .filter((name) => name !== "ignoreCase")
        .map((name) => [name, VERBS.get(name) ?? name]),
    ),
  }));
  if (segments.length === 0) return declared;
  const segment = {
    path: "segment",
    isList: false,
    choices: segments,
    operators: { in: "is" },
  };
  return [...declared, segment];
}

/** The engine's own plan may be a poll behind what the store has just said. */
export function planOf(state: State): Plan {
  const rules = own(state.environments, environment) ?? {};
  return createPlan(
    definitions,
    rules,
    () => undefined,
    segmentsFor(state, environment),
  );
}

function wordsIn(state: State, key: string): string {
  return wordsFor(
    key,
    entryIn(state, environment, key),
    segmentsFor(state, environment),
  );
}

export function wordsFor(
  key: string,
  entry: unknown,
  segments: Segments,
  now?: number,
): string {
  if (segmentName(key) !== undefined) {
    return entry
      ? `those for whom ${describeCondition(entry)}`
      : "no such segment";
  }
  const definition = engine.plan.byKey.get(key)?.definition;
  return definition
    ? withCode(definition, describeRule(definition, entry, segments, now))
    : summarizeRule(entry);
}

/** Who has no checkout cannot look up what the code decides, so say it where it is data. */
function withCode(definition: AnyFlag, words: string): string {
  const coded = targetingOf(definition);
  if (!coded || !words.endsWith("what its code decides")) return words;
  const whom = `${coded.when ? "some " : ""}${coded.by ?? "user"}s`;
  if ("percent" in coded)
    return `${words}: a rollout to ${coded.percent}% of ${whom}`;
  const weights = Object.entries(coded.weights).map((pair) => pair.join(" "));
  return `${words}: a split of ${whom} (${weights.join(", ")})`;
}

function detailsOf(
  flag: PlannedFlag,
  written: unknown,
  now: number,
): Omit<FlagView, keyof EntryView | "dependents"> {
  const { definition, rule } = flag;
  const { value, split, targets = [] } = rule?.written ?? {};
  const coded = targetingOf(definition);
  return {
    description: definition.description,
    owner: definition.owner,
    isKilled: flag.killed !== undefined,
    offValue: show(flag.offValue),
    // A boolean's rollout serves true, whatever its default.
    editor: editorOf(flag, [
      value,
      flag.isBoolean && rule?.rollout ? true : undefined,
    ]),
    by: flag.by,
    share: rule?.rollout && shareOf(rule.rollout, now),
    codedShare: codedShare(definition) ?? 0,
    isRamping: now < (rule?.rollout?.ramp?.end ?? 0),
    weights: split ?? (coded && "weights" in coded ? coded.weights : undefined),
    fields: Object.keys(asRule(written)),
    targets: targets.map((target, index) => ({
      position: index + 1,
      words: describeTarget(definition, target),
      isNested: "any" in target.when || "not" in target.when,
    })),
  };
}

function dependentsIn({ flags }: Plan): Map<string, string[]> {
  const dependents = new Map<string, string[]>();
  for (const flag of flags) {
    const above = new Set(flag.requires);
    for (const parent of above) {
      if (!parent) continue;
      dependents.set(parent.key, [
        ...(dependents.get(parent.key) ?? []),
        flag.key,
      ]);
      for (const next of parent.requires) above.add(next);
    }
  }
  return dependents;
}

function listOf(condition: unknown): SegmentView["list"] {
  const list = idsOf(condition);
  return (
    list && {
      path: list.path,
      count: list.ids.length,
      first: list.ids.slice(0, SHOWN_IDS),
    }
  );
}

function historyOf({ history }: Overview, segments: Segments): ChangeView[] {
  const seen = new Set<string>();
  return history.map(({ before, after, ...entry }) => {
    const words = (rule: unknown): string =>
      rule === undefined
        ? "too large for the history to keep"
        : wordsFor(
            entry.key,
            rule ?? undefined,
            segments,
            Date.parse(entry.at),
          );
    const isUndoable = !seen.has(entry.key) && after !== undefined;
    seen.add(entry.key);
    return { ...entry, before: words(before), after: words(after), isUndoable };
  });
}
