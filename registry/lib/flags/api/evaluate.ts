// Resolves the flags that a call asks for, as its audience gets them.

import { messageOf } from "../engine/errors";
import type { Outcome, PlannedFlag } from "../engine/planned-flag";
import type { Resolution } from "../engine/resolution";
import { defaultFlags, type FlagKey, pickClientFlags } from "../runtime";
import { flagIn } from "../server/app-engine";
import { givenRequest } from "../server/places";
import { createReader } from "../server/reader";
import type { Call } from "./call";
import { contextOf } from "./context";
import { type Json, toJson } from "./json";

export interface Evaluation extends Json {
  flag: PlannedFlag;
  outcome: Outcome;
  isFallback: boolean;
}

/** Runs only these flags. Asking for one key, not a list, is an exposure. */
export async function evaluate(
  call: Call,
  stated: unknown,
  keys: string | string[],
): Promise<Evaluation[]> {
  const resolution = await givenRequest(call.request)(contextOf(call, stated));
  const flags = [keys].flat().map((key) => flagIn(resolution.plan, key));
  await resolution.settle(flags);
  if (typeof keys === "string") {
    await createReader(() => resolution).getFlag(keys as FlagKey);
  }

  const resolved = Object.fromEntries(
    flags.map((flag) => [flag.key, resolution.outcome(flag).value]),
  );
  const sent: Record<string, unknown> =
    call.view.audience === "all"
      ? resolved
      : pickClientFlags({ ...defaultFlags, ...resolved });
  return flags.map((flag) => ({
    flag,
    outcome: resolution.outcome(flag),
    isFallback: isFallbackIn(resolution, flag),
    ...asJson(flag, sent[flag.key]),
  }));
}

/** A flag may be on only because one that it requires has fallen back to on. */
function isFallbackIn(resolution: Resolution, flag: PlannedFlag): boolean {
  const { on, reason, isFallback = false } = resolution.outcome(flag);
  if (isFallback || !on || reason === "override") return isFallback;
  return flag.requires.some((one) => one && isFallbackIn(resolution, one));
}

/** A value that JSON cannot hold, such as a bigint, costs that flag alone. */
function asJson(flag: PlannedFlag, value: unknown): Json {
  try {
    return toJson(value);
  } catch (cause) {
    const problem = `the API leaves its value out: ${messageOf(cause)}`;
    flag.complain("definition", problem, cause);
    return { value: undefined, isExact: false };
  }
}
