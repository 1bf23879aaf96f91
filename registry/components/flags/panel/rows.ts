import type { AnyFlag } from "@/lib/flags/engine/definition";
import type { PlannedFlag, Reason } from "@/lib/flags/engine/planned-flag";
import type { Overrides } from "@/lib/flags/engine/resolution";
import { own } from "@/lib/flags/engine/state";
import { saltOf, targetingOf } from "@/lib/flags/engine/targeting";
import { optionsOf, parse, show } from "@/lib/flags/engine/values";

/** One flag, as the panel shows it. Values travel as JSON text, whatever their type. */
export interface Row {
  key: string;
  description: string;
  isPublic: boolean;
  value: string;
  reason: Reason;
  /** This browser's override, whether or not it wins. */
  override: string | undefined;
  /** What the control starts from. */
  input: string;
  control: "switch" | "select" | "number" | "text" | "json";
  choices: { json: string; label: string }[];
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
  const input = [reason === "override" ? override : undefined, value].find(
    (one) => isInput(definition, one),
  );
  const json = jsonOf(input === undefined ? definition.defaultValue : input);
  const choices = (optionsOf(definition) ?? [])
    .filter((option) => isInput(definition, option.value))
    .map(({ value, label }) => ({
      json: jsonOf(value),
      label: label ?? (typeof value === "string" ? value : show(value)),
    }));

  return {
    key,
    description: definition.description ?? "",
    isPublic: Boolean(definition.client?.public),
    value: show(value),
    reason,
    override: override === undefined ? undefined : jsonOf(override),
    input: json,
    control: flag.isBoolean
      ? "switch"
      : choices.length > 0
        ? "select"
        : fieldFor(JSON.parse(json)),
    choices,
    rollout: rolloutOf(flag),
  };
}

/** After a transform, a flag's value may be no input that its schema takes. */
function isInput(flag: AnyFlag, value: unknown): boolean {
  return value !== undefined && parse(flag, value).ok;
}

/** What JSON cannot say, such as a bigint, is `null`. */
function jsonOf(value: unknown): string {
  try {
    return JSON.stringify(value) ?? "null";
  } catch {
    return "null";
  }
}

function fieldFor(input: unknown): Row["control"] {
  if (typeof input === "number") return "number";
  // An <input> would drop line breaks.
  return typeof input === "string" && !/[\r\n]/.test(input) ? "text" : "json";
}

/** For the flags that `flags set --rollout` can ramp with no new value. */
function rolloutOf(flag: PlannedFlag): Row["rollout"] {
  const { definition, isBoolean, rule, split, by, byDefault } = flag;
  if (!isBoolean && !split && !rule?.rollout) return undefined;
  const targeting = targetingOf(definition);
  const written = targeting && "percent" in targeting ? targeting : undefined;
  const percent =
    (rule?.rollout ?? written)?.percent ?? (split || byDefault.on ? 100 : 0);
  return { percent, salt: saltOf(definition, targeting), by };
}
