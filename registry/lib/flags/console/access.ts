// Who is using the console. It is asked for the page, and again for each action.

import { FlagError, messageOf } from "../engine/errors";
import config from "../flags.config";
import { report } from "../server/app-engine";
import { isControlFlow } from "../server/control-flow";
import { nextjs } from "../server/next";

export interface Operator {
  name: string;
  canWrite: boolean;
}

/** Whom the config's `authorize` lets in. A check that fails lets nobody in. */
export async function currentOperator(): Promise<Operator | undefined> {
  const request = (await nextjs)?.request;
  if (!request || isForeign(await request.headers())) return undefined;
  try {
    const answer = await config.authorize?.(request);
    if (!answer) return undefined;
    if (typeof answer.name !== "string" || answer.name === "") {
      throw new Error("it must give { name, canWrite }, or nothing");
    }
    return { name: answer.name, canWrite: answer.canWrite === true };
  } catch (cause) {
    if (isControlFlow(cause)) throw cause;
    const message = `authorize failed: ${messageOf(cause)}`;
    report(new FlagError("hook", message, { cause }));
    return undefined;
  }
}

/** Another site may link to the console, but neither frame it nor post to it. */
function isForeign(headers: Headers): boolean {
  const site = headers.get("sec-fetch-site");
  if (site === null || site === "same-origin" || site === "none") return false;
  const isLink = headers.get("sec-fetch-dest") === "document";
  return !isLink || headers.has("origin");
}
