import { type Editor, editorOf, jsonOf } from "@/lib/flags/editor";
import type { PlannedFlag, Reason } from "@/lib/flags/engine/planned-flag";
import { shareOf } from "@/lib/flags/engine/ramp";
import type { Overrides } from "@/lib/flags/engine/resolution";
import { own } from "@/lib/flags/engine/state";
import { saltOf, targetingOf } from "@/lib/flags/engine/targeting";
import { show } from "@/lib/flags/engine/values";

/** One flag, as the panel shows it. */
export interface Row extends Editor {
  key: string;
  description: string;
  isPublic: boolean;
  value: string;
  reason: Reason;
  /** This browser's override, whether or not it wins. */
  override: string | undefined;
  rollout: { percent: number; salt: string; by: string } | undefined;
}

export function rowOf(
  flag: PlannedFlag,
  explanations: Record<string, { value: unknown; reason: Reason }>,
  overrides: Overrides | undefined,
): Row {
  const { key, definition } = flag;
  const { value, reason } = explanations[key] ?? flag.byDefault;
  const override = own(overrides, key);

  return {
    key,
    description: definition.description ?? "",
    isPublic: Boolean(definition.client?.public),
    value: show(value),
    reason,
    override: override === undefined ? undefined : jsonOf(override),
    ...editorOf(flag, [reason === "override" ? override : undefined, value]),
    rollout: rolloutOf(flag),
  };
}

/** For the flags that `flags set --rollout` can ramp with no new value. */
function rolloutOf(flag: PlannedFlag): Row["rollout"] {
  const { definition, isBoolean, rule, split, by, byDefault } = flag;
  if (!isBoolean && !split && !rule?.rollout) return undefined;
  const targeting = targetingOf(definition);
  const written = targeting && "percent" in targeting ? targeting : undefined;
  const percent = rule?.rollout
    ? shareOf(rule.rollout, Date.now())
    : (written?.percent ?? (split || byDefault.on ? 100 : 0));
  return { percent, salt: saltOf(definition, targeting), by };
}
