// The runtime's half of the Vercel Toolbar: overrides in, values out.

import type { PlannedFlag } from "../engine/planned-flag";
import type { Overrides, Resolution } from "../engine/resolution";
import { isRecord } from "../engine/values";
import type { FlagRequest } from "./request";

/** Loaded only with a secret. In a browser build it would bury the error from kit.ts. */
function sdk(): Promise<typeof import("flags")> {
  return process.env.NEXT_RUNTIME === "" ? Promise.reject() : import("flags");
}

export const hasToolbar = Boolean(process.env.FLAGS_SECRET);

/** An unreadable or expired cookie gives `undefined`. */
export async function toolbarOverrides(
  request: FlagRequest,
): Promise<Overrides | undefined> {
  const cookie = await request.cookie("vercel-flag-overrides");
  const overrides = cookie && (await (await sdk()).decryptOverrides(cookie));
  return isRecord(overrides) ? overrides : undefined;
}

/** Puts values in Vercel's logs and analytics, except where an adapter does that itself. */
export async function reportToVercel(
  resolution: Resolution,
  flags: PlannedFlag[],
): Promise<void> {
  const { reportValue } = await sdk();
  for (const flag of flags) {
    const { adapter } = flag.definition;
    if (typeof adapter === "object" && adapter.config?.reportValue === false)
      continue;
    reportValue(flag.key, resolution.outcome(flag).value);
  }
}
