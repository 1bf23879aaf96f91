"use server";

import { cookies, headers } from "next/headers";
import { inputOf } from "@/lib/flags/editor";
import { messageOf } from "@/lib/flags/engine/errors";
import type { Overrides } from "@/lib/flags/engine/resolution";
import { validate } from "@/lib/flags/engine/schema";
import { PANEL_COOKIE, savedOverrides } from "@/lib/flags/panel";
import { engine } from "@/lib/flags/server/app-engine";
import { mayUsePanel, thisRequest } from "./access";

/** Why nothing was changed. */
type Refusal = string | undefined;

const NOT_ALLOWED = "You may not change flags here. Sign in, and reload.";
const MAX_COOKIE_BYTES = 4096;

/** Overrides one flag for this browser, with a value written as JSON. */
export async function setOverride(key: string, json: string): Promise<Refusal> {
  if (!(await mayUsePanel())) return NOT_ALLOWED;
  const flag = engine.plan.byKey.get(key);
  if (!flag) return `There is no flag "${key}". Reload the page.`;

  let input: unknown;
  try {
    input = inputOf(json);
  } catch (error) {
    return messageOf(error);
  }
  const parsed = await validate(flag.definition.schema, input);
  if (!parsed.ok) return `That ${parsed.problem}.`;
  return saveOne(key, input);
}

/** Drops this browser's override of one flag, or with no key, of all. */
export async function resetOverrides(key?: string): Promise<Refusal> {
  if (!(await mayUsePanel())) return NOT_ALLOWED;
  return key === undefined ? save({}) : saveOne(key, undefined);
}

async function saveOne(key: string, input: unknown): Promise<Refusal> {
  const others = await savedOverrides(await thisRequest());
  return save({ ...others, [key]: input });
}

/** Changing a cookie makes Next.js render the page again. */
async function save(overrides: Overrides): Promise<Refusal> {
  const kept = Object.entries(overrides).filter(
    ([key, input]) => input !== undefined && engine.plan.byKey.has(key),
  );
  const value = JSON.stringify(Object.fromEntries(kept));
  // A browser drops a longer cookie without a word.
  const bytes = `${PANEL_COOKIE}=${encodeURIComponent(value)}`.length;
  if (bytes > MAX_COOKIE_BYTES) {
    return `That is too large: your overrides would take ${bytes} bytes, and a cookie holds ${MAX_COOKIE_BYTES}. Shorten it, reset others, or use flags set.`;
  }

  const protocol = (await headers()).get("x-forwarded-proto");
  (await cookies()).set(PANEL_COOKIE, value, {
    httpOnly: true,
    sameSite: "lax",
    secure: protocol === "https",
    maxAge: kept.length > 0 ? undefined : 0,
  });
  return undefined;
}
