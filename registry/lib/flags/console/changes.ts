// Turns what a page asks for into one of control's edits.

import { z } from "zod";
import { attributesOf } from "../control/attributes";
import { type Edit, kill, revive, setFields } from "../control/edits";
import { segmentName } from "../control/entries";
import { readIdList } from "../control/id-list";
import { Refusal } from "../control/refusal";
import {
  addTarget,
  changeIds,
  codedShare,
  moveTarget,
  pauseRamp,
  removeTarget,
  startRamp,
} from "../control/targeting-edits";
import { conditionOf } from "../control/typed-conditions";
import { undo } from "../control/undo";
import { inputOf } from "../editor";
import type { Condition } from "../engine/condition";
import type { AnyFlag } from "../engine/definition";
import config from "../flags.config";
import { engine } from "../server/app-engine";
import { currentOverview } from "./deployment";

const MINUTE_MS = 60_000;
const TEN_YEARS_IN_MINUTES = 10 * 365 * 24 * 60;

/** Anyone can call an action with anything, so its arguments are parsed. */
const change = z.discriminatedUnion("kind", [
  z.object({ kind: z.enum(["kill", "revive", "pause", "undo"]) }),
  z.object({ kind: z.literal("value"), json: z.string() }),
  z.object({ kind: z.literal("rollout"), percent: z.number() }),
  z.object({
    kind: z.literal("split"),
    weights: z.record(z.string(), z.number()),
  }),
  z.object({
    kind: z.literal("unset"),
    field: z.enum(["value", "split", "rollout"]),
  }),
  z.object({
    kind: z.literal("ramp"),
    to: z.number(),
    minutes: z.number().positive().max(TEN_YEARS_IN_MINUTES),
  }),
  z.object({
    kind: z.literal("add-target"),
    path: z.string(),
    operator: z.string(),
    values: z.array(z.string()),
    json: z.string().optional(),
    percent: z.number().optional(),
  }),
  z.object({
    kind: z.literal("move-target"),
    from: z.number(),
    to: z.number(),
  }),
  z.object({ kind: z.literal("remove-target"), at: z.number() }),
  z.object({
    kind: z.literal("ids"),
    add: z.string(),
    remove: z.string(),
    path: z.enum(["user.id", "workspace.id"]),
  }),
]);

const proposal = z.object({
  /** A flag's key, or a segment's as control writes it. */
  key: z.string(),
  change,
  /** Of the entry, as the page showed it. */
  stamp: z.string(),
  reason: z.string().optional(),
});

export type Change = z.infer<typeof change>;
export type Proposal = z.infer<typeof proposal>;

export function readProposal(given: unknown): Proposal {
  const { data, error } = proposal.safeParse(given);
  if (data) return data;
  const [issue] = error.issues;
  throw new Refusal(
    "invalid",
    `Check "${String(issue?.path.at(-1) ?? "the form")}": ${issue?.message}.`,
  );
}

export async function editFor({ key, change }: Proposal): Promise<Edit> {
  if (change.kind === "undo")
    return undo(key, (await currentOverview()).overview.history);
  if (change.kind === "ids") {
    const { add, remove, path } = change;
    // Of a pasted table with both, this picks the column.
    const unit = path === "user.id" ? "user" : "workspace";
    return changeIds(nameOfSegment(key), {
      add: readIdList(add, unit).ids,
      remove: readIdList(remove, unit).ids,
      path,
    });
  }
  const flag = flagFor(key);
  switch (change.kind) {
    case "kill":
      return kill(key);
    case "revive":
      return revive(key);
    case "value":
      return setFields(key, { value: inputOf(change.json) });
    case "rollout":
      return setFields(key, { rollout: change.percent });
    case "split":
      return setFields(key, { split: change.weights });
    case "unset":
      return setFields(key, { [change.field]: undefined });
    case "ramp": {
      const now = Date.now();
      const [start, end] = [
        new Date(now),
        new Date(now + change.minutes * MINUTE_MS),
      ];
      return startRamp(
        key,
        { to: change.to, start: start.toISOString(), end: end.toISOString() },
        codedShare(flag),
      );
    }
    case "pause":
      return pauseRamp(key);
    case "add-target": {
      const { path, operator, values, json, percent } = change;
      return addTarget(key, {
        when: testOf(path, operator, values),
        ...(json !== undefined && { value: inputOf(json) }),
        ...(percent !== undefined && { rollout: percent }),
      });
    }
    case "move-target":
      return moveTarget(key, change.from, change.to);
    case "remove-target":
      return removeTarget(key, change.at);
  }
}

function flagFor(key: string): AnyFlag {
  const flag = engine.plan.byKey.get(key);
  if (flag) return flag.definition;
  throw new Refusal("invalid", `There is no flag "${key}". Reload the page.`);
}

function testOf(path: string, operator: string, values: string[]): Condition {
  if (path !== "segment") {
    const declared = attributesOf(config.attributes).find(
      (one) => one.path === path,
    );
    return conditionOf(declared ?? { path }, operator, values);
  }
  const [segment] = values;
  if (segment === undefined) throw new Refusal("invalid", "Pick a segment.");
  return { segment };
}

function nameOfSegment(key: string): string {
  const name = segmentName(key);
  if (name) return name;
  throw new Refusal("invalid", "Give the segment a name.");
}
