// All that the runtime takes from Next.js. It is loaded only when running there.

import * as server from "next/server";
import { cache } from "react";
import type { Resolution } from "../engine/resolution";
import { isControlFlow } from "./control-flow";
import type { FlagRequest } from "./request";

// The Pages Router refuses a static import of next/headers, and a named one of `after`.
const headersModule = import("next/headers");

/** The request that Next.js is handling. Outside of one, it is empty. */
export const request: FlagRequest = {
  headers: async () =>
    (await inRequest((await headersModule).headers)) ?? new Headers(),
  cookie: async (name) =>
    (await inRequest((await headersModule).cookies))?.get(name)?.value,
};

/** Keeps what follows out of a prerendered page. In a request it costs nothing. */
export function waitForRequest(): Promise<void> {
  return inRequest(server.connection);
}

/** Asks the host to stay awake for this work after the response is sent. */
export function keepAlive(work: Promise<void>): void {
  void inRequest(async () => server.after(work));
}

/** The same object throughout one render. An action or a route gets a new one each time. */
export const perRender = cache((): { resolution?: Resolution } => ({}));

async function inRequest<T>(read: () => Promise<T>): Promise<T | undefined> {
  try {
    return await read();
  } catch (error) {
    if (isControlFlow(error)) throw error;
    return undefined;
  }
}
