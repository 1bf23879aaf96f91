// An edit says what to make of an entry, so the same one serves a file and a store.

import { type Rule, ruleProblem, shareAt } from "../engine/rule";
import { isRecord } from "../engine/values";
import type { Intent, Switch } from "./stamps";

export interface Edit {
  /** A flag's key, or a `segmentKey`. */
  key: string;
  intent?: Intent | undefined;
  /** A kill that the file may have lost. A revival must still come after it, and pause a ramp there. */
  follows?: Switch | undefined;
  /** Even when forced, it leaves a kill that only the store has. */
  keepsKill?: boolean | undefined;
  /** Gives the new entry, or `undefined` for none. `killedAt` is set while the flag is killed. */
  to(before: unknown, killedAt?: number): unknown;
}

export function kill(key: string): Edit {
  const now = Date.now();
  return {
    key,
    intent: "kill",
    to: (before, killedAt) =>
      withFields(pausedAt(before, killedAt ?? now), { enabled: false }),
  };
}

export function revive(key: string, follows?: Switch): Edit {
  return {
    key,
    follows,
    intent: "revive",
    to: (before, killedAt) =>
      withoutKill(killedAt === undefined ? before : pausedAt(before, killedAt)),
  };
}

/** Changes these fields, and keeps the others, a kill included. `undefined` takes one out. */
export function setFields(key: string, fields: Omit<Rule, "enabled">): Edit {
  const replaced: Rule = {};
  if (fields.split) replaced.value = undefined;
  if (fields.value !== undefined) replaced.split = undefined;
  // Dialling back must work at once, whatever a ramp had in store.
  if (fields.rollout !== undefined) replaced.ramp = undefined;
  return {
    key,
    to: (before) => withFields(before, { ...replaced, ...fields }),
  };
}

export function asRule(entry: unknown): Rule {
  return isRecord(entry) ? entry : {};
}

/** Whether a rule says whom it serves, or what. One that does not turns a boolean on for all. */
export function isSpecific(rule: Rule): boolean {
  const { value, split, rollout, ramp, users, targets } = rule;
  return [value, split, rollout, ramp, users, targets].some(
    (field) => field !== undefined,
  );
}

export function withFields(entry: unknown, fields: Rule): unknown {
  const before = asRule(entry);
  const rule: Rule = { ...before, ...fields };
  if (rule.targets?.length === 0) rule.targets = undefined;
  // What is left of a rule must not come to mean "on for everyone".
  if (!isSpecific(rule)) {
    const hasWindow = rule.from ?? rule.until;
    if (hasWindow && (before.targets ?? before.ramp)) rule.targets = [];
    if (!hasWindow && rule.enabled) return undefined;
  }
  const kept = Object.entries(rule).filter(([, field]) => field !== undefined);
  return kept.length > 0 ? Object.fromEntries(kept) : undefined;
}

export function withoutKill(entry: unknown): unknown {
  return asRule(entry).enabled
    ? entry
    : withFields(entry, { enabled: undefined });
}

/** The rule with its ramp's share at that time in place of the ramp. */
export function pausedAt(entry: unknown, time: number): unknown {
  const rule = asRule(entry);
  if (!rule.ramp || ruleProblem(rule)) return entry;
  return withFields(rule, { rollout: shareAt(rule, time), ramp: undefined });
}
