// All that the runtime takes from Next.js. The imports are dynamic because
// plain Node.js may not have these modules, and the Pages Router refuses them.

import type { Resolution } from "../engine/resolution";
import { isControlFlow } from "./control-flow";
import type { FlagRequest } from "./request";

export interface Next {
  /** The request that is being handled. Outside of one, it is empty. */
  request: FlagRequest;
  /** Keeps what follows out of a prerendered page. In a request it costs nothing. */
  waitForRequest(): Promise<void>;
  /** Asks the host to stay awake for this work after the response is sent. */
  keepAlive(work: Promise<void>): void;
  /** The same object throughout one render. An action or a route gets a new one each time. */
  perRender(): { resolution?: Resolution };
}

export const nextjs = process.env.NEXT_RUNTIME ? load() : undefined;

async function load(): Promise<Next> {
  const [{ cookies, headers }, { after, connection }, { cache }] =
    await Promise.all([
      import("next/headers"),
      import("next/server"),
      import("react"),
    ]);
  return {
    request: {
      headers: async () => (await inRequest(headers)) ?? new Headers(),
      cookie: async (name) => (await inRequest(cookies))?.get(name)?.value,
    },
    waitForRequest: () => inRequest(connection),
    keepAlive: (work) => void inRequest(async () => after(work)),
    perRender: cache(() => ({})),
  };
}

async function inRequest<T>(read: () => Promise<T>): Promise<T | undefined> {
  try {
    return await read();
  } catch (error) {
    if (isControlFlow(error)) throw error;
    return undefined;
  }
}
