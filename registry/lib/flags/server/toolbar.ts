// The runtime's half of the Vercel Toolbar: overrides in, values out.

import type * as Sdk from "flags";
import type { AnyFlag } from "../engine/definition";
import type { PlannedFlag } from "../engine/planned-flag";
import type { Overrides, Resolution } from "../engine/resolution";
import { bigintAsText, isRecord } from "../engine/values";
import { adapterOf } from "./adapter";

export const TOOLBAR_COOKIE = "vercel-flag-overrides";

const VERCEL_REQUEST = Symbol.for("@vercel/request-context");

/** Loaded only when needed. A browser build, or Storybook's, would fail on it with a riddle. */
function sdk(): Promise<typeof Sdk> {
  return process.env.NEXT_RUNTIME === "" || process.env.STORYBOOK
    ? Promise.reject(new Error("Flags are resolved on the server."))
    : import("flags");
}

export const hasToolbar = Boolean(process.env.FLAGS_SECRET);

/** An unreadable or expired cookie gives `undefined`. */
export async function toolbarOverrides(
  cookie: string,
): Promise<Overrides | undefined> {
  const overrides = await (await sdk()).decryptOverrides(cookie);
  return isRecord(overrides) ? overrides : undefined;
}

/** The SDK throws on a bigint, so the toolbar is shown its digits. */
export function withoutBigints<T>(shown: T): T {
  return JSON.parse(JSON.stringify(shown, bigintAsText)) as T;
}

export function isHeardByVercel(): boolean {
  return hasToolbar && VERCEL_REQUEST in globalThis;
}

/** Puts values in Vercel's logs and analytics, except where an adapter does that itself. */
export async function reportToVercel(
  resolution: Resolution,
  flags: readonly PlannedFlag[],
): Promise<void> {
  const { reportValue } = await sdk();
  await resolution.settle(flags);
  for (const flag of flags) {
    if (reportsItself(flag.definition)) continue;
    reportValue(flag.key, resolution.outcome(flag).value);
  }
}

function reportsItself(flag: AnyFlag): boolean {
  try {
    return adapterOf(flag)?.config?.reportValue === false;
  } catch {
    // An adapter that cannot be made is reported where it is asked.
    return false;
  }
}
