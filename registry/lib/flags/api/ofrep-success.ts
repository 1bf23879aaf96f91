// One flag in an OFREP reply, written for what providers need. That is more
// than the protocol asks: Python's needs `variant`, and Go's and Java's `metadata`.

import type { JsonSchema } from "../codegen/describe";
import type { PlannedFlag } from "../engine/planned-flag";
import { isRecord, parse } from "../engine/values";
import type { Evaluation } from "./evaluate";
import type { View } from "./view";

const LONGEST_VARIANT = 64;

export function successOf(evaluation: Evaluation, view: View): string {
  const { flag, outcome, value, isExact } = evaluation;
  const text = JSON.stringify({
    key: flag.key,
    reason: reasonOf(evaluation),
    variant: variantOf(value),
    metadata: {
      reason: view.audience === "all" ? outcome.reason : undefined,
      isExact: isExact ? undefined : false,
    },
  });
  if (value === undefined) return text;
  const json = JSON.stringify(value);
  // Python and Java take 1 for an integer, and refuse it as a float.
  const isFloat = /^-?\d+$/.test(json) && allowsFractions(evaluation, view);
  return `${text.slice(0, -1)},"value":${json}${isFloat ? ".0" : ""}}`;
}

/**
 * STATIC says that everyone gets this value. A kill is never DISABLED: on that
 * reason a provider may serve its caller's default, which may be `true`.
 */
function reasonOf({
  flag,
  outcome: { reason },
  isFallback,
}: Evaluation): string {
  if (reason !== "override" && isKilled(flag)) return "STATIC";
  if (isFallback) return "UNKNOWN";
  if (reason === "decide" && (flag.rollout ?? flag.split)) return "SPLIT";
  const isFixed = reason === "state" || (reason === "default" && !flag.decides);
  return isFixed && !flag.isPersonal ? "STATIC" : "TARGETING_MATCH";
}

function isKilled({ killed, requires }: PlannedFlag): boolean {
  return (
    killed !== undefined ||
    requires.some((parent) => parent && isKilled(parent))
  );
}

function variantOf(value: unknown): string {
  if (typeof value === "boolean") return value ? "on" : "off";
  const name =
    typeof value === "string" || typeof value === "number" ? String(value) : "";
  return name !== "" && name.length <= LONGEST_VARIANT ? name : "other";
}

function allowsFractions({ flag, value }: Evaluation, view: View): boolean {
  const schema = view.schemaOf(flag.key);
  if (Object.keys(schema).length > 0) return describesFractions(schema);
  // A validator that gives no JSON Schema can still be asked by trying.
  return [0.5, -0.5].some(
    (step) => parse(flag.definition, Number(value) + step).ok,
  );
}

function describesFractions(schema: JsonSchema): boolean {
  const listed = "const" in schema ? [schema.const] : schema.enum;
  if (Array.isArray(listed)) {
    return listed.some(
      (one) => typeof one === "number" && !Number.isInteger(one),
    );
  }
  if ([schema.type].flat().includes("number"))
    return !Number.isInteger(schema.multipleOf);
  return [schema.anyOf, schema.oneOf]
    .flat()
    .filter(isRecord)
    .some(describesFractions);
}
