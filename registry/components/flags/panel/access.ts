import { FlagError, messageOf } from "@/lib/flags/engine/errors";
import config from "@/lib/flags/flags.config";
import { panelOf } from "@/lib/flags/panel";
import { report } from "@/lib/flags/server/app-engine";
import { isControlFlow } from "@/lib/flags/server/control-flow";
import { request } from "@/lib/flags/server/next";

/** Asks the config's check about this request. A check that fails lets nobody in. */
export async function mayUsePanel(): Promise<boolean> {
  try {
    return (await panelOf(config)?.isAllowed(request)) ?? false;
  } catch (cause) {
    if (isControlFlow(cause)) throw cause;
    const message = `the panel's allow failed: ${messageOf(cause)}`;
    report(new FlagError("hook", message, { cause }));
    return false;
  }
}
