// Mounts the handler in Express, or in anything built on node:http.

import type { IncomingMessage, ServerResponse } from "node:http";
import type { FlagsHandler } from "./index";

type Incoming = IncomingMessage & { originalUrl?: string; body?: unknown };

/** `app.use("/api/flags", toMiddleware(createFlagsHandler()))` */
export function toMiddleware(
  handler: FlagsHandler,
): (
  incoming: Incoming,
  outgoing: ServerResponse,
  next: (error: unknown) => void,
) => void {
  async function serve(
    incoming: Incoming,
    outgoing: ServerResponse,
  ): Promise<void> {
    const response = await handler(toRequest(incoming));
    const reader = response.body?.getReader();
    // Cancelling ends an event stream, and frees its place.
    outgoing.once("close", () => void reader?.cancel());
    if (outgoing.destroyed) return reader?.cancel();

    outgoing.writeHead(response.status, Object.fromEntries(response.headers));
    let chunk = await reader?.read();
    while (chunk?.value) {
      outgoing.write(chunk.value);
      chunk = await reader?.read();
    }
    outgoing.end();
  }
  return (incoming, outgoing, next) =>
    void serve(incoming, outgoing).catch(next);
}

function toRequest(incoming: Incoming): Request {
  const { method, originalUrl = incoming.url } = incoming;
  const headers = Object.entries(incoming.headers)
    .filter(([name]) => !name.startsWith(":"))
    .map(([name, value]) => [name, String(value)]);
  // Node.js takes an async iterable for a body, though the standard's types do not.
  const init: unknown = {
    method,
    headers,
    ...(method === "POST" && { body: bodyOf(incoming), duplex: "half" }),
  };
  // The handler reads only the path and the query.
  return new Request(`http://localhost${originalUrl}`, init as RequestInit);
}

/** A parser such as `express.json()` may have read the body already. */
async function* bodyOf(incoming: Incoming): AsyncIterable<Uint8Array> {
  const { body, readableEnded } = incoming;
  if (!readableEnded) {
    yield* incoming;
    return;
  }
  const isRaw = typeof body === "string" || body instanceof Uint8Array;
  yield Buffer.from(isRaw ? body : JSON.stringify(body ?? {}));
}
