// Who may use the panel, and the cookie in which it keeps a browser's overrides.

import type { Awaitable } from "./engine/definition";
import type { Overrides } from "./engine/resolution";
import { isRecord } from "./engine/values";
import type { FlagRequest, FlagsConfig } from "./kit";

export const PANEL_COOKIE = "flags-panel";

export interface PanelOptions {
  /** Who may see every flag, and override it. Unless set: anyone, in `next dev` alone. */
  allow?: ((request: FlagRequest) => Awaitable<boolean>) | undefined;
}

export interface PanelOverrides {
  (request: FlagRequest): Promise<Overrides | undefined>;
  isAllowed(request: FlagRequest): Promise<boolean>;
}

/** Turns the panel on, as `overrides: panelOverrides()` in flags.config.ts. */
export function panelOverrides({ allow }: PanelOptions = {}):
  PanelOverrides | undefined {
  // With no hook at all, production reads no cookie, and static pages stay static.
  if (!allow && process.env.NODE_ENV !== "development") return undefined;

  // An `allow` that reads a flag comes back here. It must not start over, for ever.
  const asking = new WeakMap<Headers, Awaitable<boolean>>();

  async function isAllowed(request: FlagRequest): Promise<boolean> {
    if (!allow) return true;
    const headers = await request.headers();
    try {
      if (!asking.has(headers)) asking.set(headers, allow(request));
      return (await asking.get(headers)) === true;
    } finally {
      asking.delete(headers);
    }
  }

  async function read(request: FlagRequest): Promise<Overrides | undefined> {
    const overrides = await savedOverrides(request);
    return overrides && (await isAllowed(request)) ? overrides : undefined;
  }

  return Object.assign(read, { isAllowed });
}

/** The config's panel, if it has one that is on. */
export function panelOf(config: FlagsConfig): PanelOverrides | undefined {
  const { overrides } = config as { overrides?: PanelOverrides };
  return overrides && "isAllowed" in overrides ? overrides : undefined;
}

/** What the cookie says, whoever sent it. An unreadable one says nothing. */
export async function savedOverrides(
  request: FlagRequest,
): Promise<Overrides | undefined> {
  const cookie = await request.cookie(PANEL_COOKIE);
  try {
    const overrides: unknown = cookie && JSON.parse(cookie);
    return isRecord(overrides) ? overrides : undefined;
  } catch {
    return undefined;
  }
}
