// Edits of targets, ramps and segments. Positions count from 1.

import type { AnyFlag } from "../engine/definition";
import { type Ramp, ruleProblem, shareAt, type Target } from "../engine/rule";
import { isKill } from "../engine/state";
import { targetingOf } from "../engine/targeting";
import { isRecord } from "../engine/values";
import { asRule, type Edit, isSpecific, pausedAt, withFields } from "./edits";
import { segmentKey } from "./entries";
import { Refusal } from "./refusal";

export type IdPath = "user.id" | "workspace.id";

/** Last, unless a position is given. */
export function addTarget(key: string, target: Target, at?: number): Edit {
  return editTargets(key, (targets) => {
    const room = targets.length + 1;
    targets.splice(indexOf(at ?? room, room), 0, target);
  });
}

export function moveTarget(key: string, from: number, to: number): Edit {
  return editTargets(key, (targets) => {
    const index = indexOf(to, targets.length);
    targets.splice(
      index,
      0,
      ...targets.splice(indexOf(from, targets.length), 1),
    );
  });
}

export function removeTarget(key: string, at: number): Edit {
  return editTargets(key, (targets) => {
    targets.splice(indexOf(at, targets.length), 1);
  });
}

/** The share to which a flag's own `rollout()` gives it, if that is for everyone. */
export function codedShare(flag: AnyFlag): number | undefined {
  const targeting = targetingOf(flag);
  const isPlain = targeting && "percent" in targeting && !targeting.when;
  return isPlain ? targeting.percent : undefined;
}

/** It sets out from the present share, so that nobody loses the flag: the rule's, else `coded`. */
export function startRamp(key: string, ramp: Ramp, coded?: number): Edit {
  const now = Date.now();
  return {
    key,
    to(before) {
      if (isKill(before)) {
        throw new Refusal(
          "invalid",
          `"${key}" is killed, and a revival would pause the ramp. Revive it first.`,
        );
      }
      const rule = asRule(before);
      const share = ruleProblem(rule) ? rule.rollout : shareAt(rule, now);
      const rollout = share ?? coded;
      // It would take the flag from everyone at once, which a ramp down is meant to avoid.
      if (rollout === undefined && ramp.to === 0) {
        throw new Refusal(
          "invalid",
          `"${key}" has no share to ramp down from. Set its rollout first, such as to 100.`,
        );
      }
      return withFields(rule, { rollout, ramp });
    },
  };
}

export function pauseRamp(key: string): Edit {
  const now = Date.now();
  return {
    key,
    to(before) {
      if (asRule(before).ramp) return pausedAt(before, now);
      throw new Refusal("invalid", `"${key}" has no ramp to pause.`);
    },
  };
}

/** With no condition, this removes the segment. */
export function setSegment(name: string, condition?: unknown): Edit {
  return { key: segmentKey(name), to: () => condition };
}

/** A segment's ids, if it is no more than a list of them. */
export function idsOf(
  condition: unknown,
): { path: IdPath; ids: string[] } | undefined {
  const [only, ...others] = Object.entries(
    isRecord(condition) ? condition : {},
  );
  const [path, ids] = only ?? [];
  if (path !== "user.id" && path !== "workspace.id") return undefined;
  return Array.isArray(ids) && others.length === 0
    ? { path, ids: ids.map(String) }
    : undefined;
}

/** Adds ids to such a segment, or to a new one of `path`, and takes others out. */
export function changeIds(
  name: string,
  change: { add?: string[]; remove?: string[]; path?: IdPath },
): Edit {
  const { add = [], remove = [], path = "user.id" } = change;
  return {
    key: segmentKey(name),
    to(before) {
      const list = before === undefined ? { path, ids: [] } : idsOf(before);
      if (!list) {
        throw new Refusal(
          "invalid",
          `The segment "${name}" is more than a list of ids. Change it in the file.`,
        );
      }
      const ids = new Set([...list.ids, ...add]);
      for (const id of remove) ids.delete(id);
      return { [list.path]: [...ids] };
    },
  };
}

function editTargets(key: string, change: (targets: Target[]) => void): Edit {
  return {
    key,
    to(before) {
      const rule = asRule(before);
      const targets = Array.isArray(rule.targets) ? [...rule.targets] : [];
      change(targets);
      // A bare window is on for everyone, and a first target must not end that.
      const isForAll =
        !isSpecific(rule) && (rule.from ?? rule.until ?? rule.enabled);
      return withFields(
        rule,
        isForAll ? { targets, rollout: 100 } : { targets },
      );
    },
  };
}

function indexOf(position: number, count: number): number {
  if (Number.isInteger(position) && position >= 1 && position <= count)
    return position - 1;
  throw new Refusal(
    "invalid",
    count === 0
      ? "The rule has no targets."
      : `There is no position ${position}. Use 1 to ${count}.`,
  );
}
