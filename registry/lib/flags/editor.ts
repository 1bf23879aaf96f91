// Which control edits a flag, in the panel and in the console.

import type { AnyFlag } from "./engine/definition";
import type { PlannedFlag } from "./engine/planned-flag";
import { optionsOf, parse, show } from "./engine/values";

/** The control that fits a flag's schema. Values travel as JSON text, whatever their type. */
export interface Editor {
  control: "switch" | "select" | "number" | "text" | "json";
  /** What the control starts from. */
  input: string;
  choices: { json: string; label: string }[];
}

/** It starts from the first of `values` that the schema takes, else from the default. */
export function editorOf(
  { definition, isBoolean }: PlannedFlag,
  values: unknown[],
): Editor {
  const first = values.find((value) => isInput(definition, value));
  const input = jsonOf(first === undefined ? definition.defaultValue : first);
  const choices = (optionsOf(definition) ?? [])
    .filter((option) => isInput(definition, option.value))
    .map(({ value, label }) => ({
      json: jsonOf(value),
      label: label ?? (typeof value === "string" ? value : show(value)),
    }));
  if (isBoolean) return { control: "switch", input, choices };
  const control = choices.length > 0 ? "select" : fieldFor(JSON.parse(input));
  return { control, input, choices };
}

/** After a transform, a flag's value may be no input that its schema takes. */
function isInput(flag: AnyFlag, value: unknown): boolean {
  return value !== undefined && parse(flag, value).ok;
}

/** What JSON cannot say, such as a bigint, is `null`. */
export function jsonOf(value: unknown): string {
  try {
    return JSON.stringify(value) ?? "null";
  } catch {
    return "null";
  }
}

/** Reads what a control sent, as it will be saved: 1e999 is read as Infinity, but saved as null. */
export function inputOf(json: string): unknown {
  try {
    return JSON.parse(JSON.stringify(JSON.parse(json)));
  } catch {
    throw new Error('That is not JSON, such as {"limit": 5} or ["a", "b"].');
  }
}

function fieldFor(input: unknown): Editor["control"] {
  if (typeof input === "number") return "number";
  // An <input> would drop line breaks.
  return typeof input === "string" && !/[\r\n]/.test(input) ? "text" : "json";
}
