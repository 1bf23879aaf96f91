// Tells the way to an outcome. The resolver has chosen it; this only puts it in words.

import { describeRule } from "../../control/describe";
import type { PlannedFlag, Reason } from "../../engine/planned-flag";
import type { Resolution } from "../../engine/resolution";
import { targetingOf } from "../../engine/targeting";
import { show } from "../../engine/values";

export interface Step {
  /** Named for the reason that it would give. */
  step: Reason;
  answered: boolean;
  detail: string;
}

/** The steps that were passed over, and last the one that answered. */
export function stepsOf(
  flag: PlannedFlag,
  rule: unknown,
  resolution: Resolution,
): Step[] {
  const { reason } = resolution.outcome(flag);
  const silence = flag.decides && reason === "default" ? " gave no answer" : "";
  const details: [Reason, () => string][] = [
    [
      "killed",
      () => (flag.killed ? describeRule(flag.definition, rule) : "not killed"),
    ],
    ["requirement", () => describeRequirements(flag, resolution)],
    [
      "state",
      () => (flag.rule ? describeRule(flag.definition, rule) : "no rule"),
    ],
    ["decide", () => describeDecision(flag) + silence],
    ["default", () => show(flag.byDefault.value)],
  ];
  // An error or a timeout is no step of its own. Only `decide` can have one here.
  const last = details.some(([step]) => step === reason) ? reason : "decide";
  return details
    .slice(0, details.findIndex(([step]) => step === last) + 1)
    .map(([step, detail]) => ({
      step,
      answered: step === last,
      detail: detail(),
    }));
}

function describeRequirements(
  { requires }: PlannedFlag,
  resolution: Resolution,
): string {
  const parents = requires.flatMap((parent) => {
    if (!parent) return "a flag that is missing";
    // The resolver stops at the first that is off, so a later one has no outcome.
    const outcome = resolution.outcome(parent);
    return outcome
      ? `${parent.key} is ${outcome.on ? "on" : "off"} (${outcome.reason})`
      : [];
  });
  return parents.join(", ") || "none";
}

function describeDecision({ definition, decides }: PlannedFlag): string {
  if (!decides) return "none";
  const targeting = targetingOf(definition);
  if (!targeting) return definition.decide ? "its own function" : "its adapter";
  const call =
    "weights" in targeting
      ? `split(${show(targeting.weights)})`
      : `rollout(${targeting.percent})`;
  return targeting.when ? `${call} for an audience` : call;
}
