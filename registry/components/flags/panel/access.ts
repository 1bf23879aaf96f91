import { FlagError, messageOf } from "@/lib/flags/engine/errors";
import config from "@/lib/flags/flags.config";
import { panelOf } from "@/lib/flags/panel";
import { report } from "@/lib/flags/server/app-engine";
import { isControlFlow } from "@/lib/flags/server/control-flow";
import { nextjs } from "@/lib/flags/server/next";
import { type FlagRequest, NO_REQUEST } from "@/lib/flags/server/request";

/** The request that Next.js is handling, as flags.config.ts sees it. */
export async function thisRequest(): Promise<FlagRequest> {
  return (await nextjs)?.request ?? NO_REQUEST;
}

/** Asks the config's check about this request. A check that fails lets nobody in. */
export async function mayUsePanel(): Promise<boolean> {
  try {
    return (await panelOf(config)?.isAllowed(await thisRequest())) ?? false;
  } catch (cause) {
    if (isControlFlow(cause)) throw cause;
    const message = `the panel's allow failed: ${messageOf(cause)}`;
    report(new FlagError("hook", message, { cause }));
    return false;
  }
}
