// Makes an edit that takes back an entry's last change.

import type { HistoryEntry } from "../engine/state";
import { asRule, type Edit, kill, pausedAt } from "./edits";
import { isSame, kills } from "./entries";
import { showRule } from "./json";
import { Refusal } from "./refusal";

/** `history` is one environment's. Where the edit's intent is "revive", ask first. */
export function undo(key: string, history: HistoryEntry[]): Edit {
  const last = history.find(
    (one) =>
      one.key === key &&
      (one.after === undefined || !isSame(one.before, one.after)),
  );
  if (!last)
    throw new Refusal("invalid", `The history has no change of "${key}".`);
  if (last.after === undefined) {
    throw new Refusal(
      "invalid",
      `The last change of "${key}" was too large for the history to keep. Take the old rule from Git.`,
    );
  }
  const isKill = kills(key, last.before);
  const switches = isKill !== kills(key, last.after);
  return {
    key,
    intent: switches ? (isKill ? "kill" : "revive") : undefined,
    to(present) {
      if (!isSame(present, last.after)) {
        throw new Refusal(
          "stale",
          `"${key}" is now ${showRule(present)}, and its last recorded change left ${showRule(last.after)}. Nothing was changed.`,
        );
      }
      const rule = last.before ?? undefined;
      // A ramp that the kill or the revival paused must not jump ahead.
      if (switches && isKill && asRule(rule).ramp) return kill(key).to(present);
      return switches ? pausedAt(rule, Date.parse(last.at)) : rule;
    },
  };
}
