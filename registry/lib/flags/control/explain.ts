// Tells the way to an outcome. The resolver has chosen it; this only puts it in words.

import { messageOf } from "../engine/errors";
import { Input } from "../engine/input";
import type { Plan } from "../engine/plan";
import type { PlannedFlag, Reason } from "../engine/planned-flag";
import { Resolution, type Scope } from "../engine/resolution";
import { targetingOf } from "../engine/targeting";
import { show } from "../engine/values";
import { type Buckets, bucketsOf } from "./buckets";
import { describeCondition, describePlanned } from "./describe";
import { attributesIn } from "./segments";

export interface Step {
  /** Named for the reason that it would give. */
  step: Reason;
  answered: boolean;
  detail: string;
}

export interface TargetStep {
  /** It counts from 1. */
  position: number;
  when: string;
  verdict: "matched" | "no match" | "unknown" | "failed" | "not reached";
  /** The attributes that left it in doubt. A problem reads well after its path. */
  doubts: { path: string; problem: string }[];
}

export interface Explanation extends Buckets {
  value: unknown;
  reason: Reason;
  /** The steps that were passed over, and last the one that answered. */
  steps: Step[];
  targets: TargetStep[];
}

/** The last result of each target and guard that the resolver tried. */
type Tried = Map<unknown, boolean | undefined | Input>;

export async function explain(
  plan: Plan,
  key: string,
  scope: Scope,
): Promise<Explanation> {
  const flag = plan.byKey.get(key);
  if (!flag) throw new Error(`There is no flag "${key}".`);
  const tried: Tried = new Map();
  const resolution = new Resolution(plan, {
    ...scope,
    observe: (part, result) => void tried.set(part, result),
  });
  await resolution.settle([flag]);
  const { value, reason } = resolution.outcome(flag);
  return {
    value,
    reason,
    ...(await bucketsOf(flag, resolution.context, scope.timeoutMs)),
    steps: stepsOf(flag, resolution, tried),
    targets: targetsOf(flag, resolution, tried),
  };
}

function stepsOf(
  flag: PlannedFlag,
  resolution: Resolution,
  tried: Tried,
): Step[] {
  const { reason } = resolution.outcome(flag);
  const rule = describePlanned(flag, resolution.inputs.now());
  const silence = flag.decides && reason === "default" ? " gave no answer" : "";
  const details: [Reason, string][] = [
    ["killed", flag.killed ? rule : "not killed"],
    ["requirement", describeRequirements(flag, resolution, tried)],
    ["state", flag.rule ? rule : "no rule"],
    ["decide", describeDecision(flag) + silence],
    ["default", show(flag.byDefault.value)],
  ];
  // An error or a timeout is no step of its own.
  let last = reason;
  if (reason === "error" || reason === "timeout") {
    const wasAsked = resolution.inputs.decisions.get(flag.index);
    last = flag.rule && !wasAsked ? "state" : "decide";
    if (flag.guards.some((guard) => tried.get(guard) instanceof Input))
      last = "requirement";
  }
  return details
    .slice(0, details.findIndex(([step]) => step === last) + 1)
    .map(([step, detail]) => ({ step, answered: step === last, detail }));
}

/** The resolver stops at the first that says no, so a later one has no answer. */
function describeRequirements(
  { requires, guards }: PlannedFlag,
  resolution: Resolution,
  tried: Tried,
): string {
  const parents = requires.flatMap((parent) => {
    if (!parent) return "a flag that is missing";
    const outcome = resolution.peek(parent);
    return outcome
      ? `${parent.key} is ${outcome.on ? "on" : "off"} (${outcome.reason})`
      : [];
  });
  const answers = guards.flatMap((guard) => {
    const name = guard.name || "a function";
    const answer = tried.get(guard);
    if (typeof answer === "boolean")
      return `${name} says ${answer ? "yes" : "no"}`;
    return answer && answer.status !== "pending" ? `${name} failed` : [];
  });
  return [...parents, ...answers].join(", ") || "none";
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

function targetsOf(
  { rule }: PlannedFlag,
  resolution: Resolution,
  tried: Tried,
): TargetStep[] {
  return (rule?.written.targets ?? []).map(({ when }, index) => {
    const target = rule?.targets?.[index];
    const result = tried.get(target);
    let verdict: TargetStep["verdict"] = result ? "matched" : "no match";
    if (result instanceof Input) verdict = "failed";
    if (result === undefined)
      verdict = tried.has(target) ? "unknown" : "not reached";
    const isInDoubt = verdict === "unknown" || verdict === "failed";
    return {
      position: index + 1,
      when: describeCondition(when),
      verdict,
      doubts: isInDoubt ? doubtsIn(when, resolution) : [],
    };
  });
}

/** It looks only at what the resolver has read, so that no further getter runs. */
function doubtsIn(
  when: unknown,
  { plan: { conditions }, inputs }: Resolution,
): TargetStep["doubts"] {
  const facts = inputs.facts();
  const doubts = new Map<string, string>();
  for (const [path, asked] of attributesIn(when, conditions.segments)) {
    if (!facts.roots.has(conditions.path(path).root)) continue;
    const verdict = conditions.compile({ [path]: asked }).test(facts);
    const value = facts.read(conditions.path(path));
    if (verdict instanceof Input) {
      doubts.set(path, `could not be read (${messageOf(verdict.error)})`);
    } else if (verdict === undefined) {
      const unfit = `is ${show(value)}, which this test cannot compare`;
      doubts.set(path, value === null ? "is missing" : unfit);
    }
  }
  return Array.from(doubts, ([path, problem]) => ({ path, problem }));
}
