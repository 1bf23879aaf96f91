import { Conditions } from "@/lib/flags/engine/condition";
import type { AnyFlag } from "@/lib/flags/engine/definition";
import { Facts } from "@/lib/flags/engine/facts";
import { createPlan } from "@/lib/flags/engine/plan";
import { Resolution } from "@/lib/flags/engine/resolution";
import { flag } from "../../support/flags";

export interface Setup {
  definition?: AnyFlag;
  segments?: Record<string, unknown>;
  now?: number;
  timeoutMs?: number;
}

/** What one flag, a boolean unless set, gives this context under this rule. */
export async function resolve(
  rule: unknown,
  context: object,
  { definition = flag("it"), segments, now, timeoutMs = 10_000 }: Setup = {},
) {
  const errors: string[] = [];
  const plan = createPlan(
    [definition],
    rule === undefined ? {} : { [definition.key]: rule },
    ({ message }) => errors.push(message),
    segments,
  );
  const resolution = new Resolution(plan, {
    context: () => context,
    timeoutMs,
    now: now === undefined ? undefined : () => now,
  });
  await resolution.settle(plan.flags);
  const { value, reason } = resolution.outcome(plan.flags[0]);
  return { value, reason, errors };
}

/** For a context with no async getter. `undefined` is unknown. */
export function verdictOf(condition: unknown, context: object, segments = {}) {
  return new Conditions(segments)
    .compile(condition)
    .test(new Facts(() => context));
}
