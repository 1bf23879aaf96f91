// The runtime's half of the Vercel Toolbar: overrides in, values out.

import { decryptOverrides, reportValue } from "flags";
import type { AnyFlag } from "../engine/definition";
import type { Overrides } from "../engine/resolution";
import { isRecord } from "../engine/values";
import type { FlagRequest } from "./request";

export function hasToolbar(): boolean {
  return Boolean(process.env.FLAGS_SECRET);
}

/** An unreadable or expired cookie gives `undefined`. */
export async function toolbarOverrides(
  request: FlagRequest,
): Promise<Overrides | undefined> {
  const cookie = await request.cookie("vercel-flag-overrides");
  const overrides = cookie && (await decryptOverrides(cookie));
  return isRecord(overrides) ? overrides : undefined;
}

/** Puts a value in Vercel's logs and analytics, unless its adapter does that itself. */
export function reportToVercel(
  { key, adapter }: AnyFlag,
  value: unknown,
): void {
  if (typeof adapter === "object" && adapter.config?.reportValue === false)
    return;
  reportValue(key, value);
}
