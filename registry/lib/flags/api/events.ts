// GET /events: says when to ask again. It carries no flag, so anyone may listen.

import { engine, freshen } from "../server/app-engine";
import type { Call } from "./call";
import { HttpError } from "./http-error";

const REFETCH = 'event: message\ndata: {"type":"refetchEvaluation"}\n\n';
/** Proxies drop a connection that stays silent. */
const HEARTBEAT_MS = 25_000;
const HEADERS = {
  "content-type": "text/event-stream",
  "x-accel-buffering": "no",
  // Else a caller could open its next stream on a server that is shutting down.
  connection: "close",
};

/** Gives the route, which keeps count of its open streams. */
export function eventStreams(): (call: Call) => Promise<Response> {
  const open = new Set<() => void>();
  const endAll = (): void => {
    for (const end of open) end();
  };

  return async ({ request: { signal }, options: { maxStreams } }) => {
    await freshen();
    if (signal.aborted) return new Response(null);
    if (open.size >= maxStreams) {
      throw new HttpError(
        429,
        `All ${maxStreams} event streams are in use. Try later, or raise maxStreams.`,
        { "retry-after": "30" },
      );
    }
    onShutdown(endAll);

    let release: () => void;
    const body = new ReadableStream<Uint8Array>({
      start(stream) {
        const send = (text: string): void =>
          stream.enqueue(new TextEncoder().encode(text));
        const unwatch = engine.watch(() => send(REFETCH));
        const heartbeat = setInterval(() => send(":\n\n"), HEARTBEAT_MS);
        const end = (): void => {
          if (open.has(end)) stream.close();
          release();
        };
        release = () => {
          open.delete(end);
          unwatch();
          clearInterval(heartbeat);
        };
        open.add(end);
        signal.addEventListener("abort", end);
        // The rules may have changed since the caller last asked.
        send(REFETCH);
      },
      cancel: () => release(),
    });
    return new Response(body, { headers: HEADERS });
  };
}

/** A graceful shutdown, such as that of `next start`, waits for every reply to end. */
function onShutdown(listener: () => void): void {
  for (const signal of ["SIGINT", "SIGTERM"] as const) {
    // With no listener a signal ends the process, and ours must not prevent that.
    const listeners = process.listeners?.(signal) ?? [];
    if (listeners.length > 0 && !listeners.includes(listener)) {
      process.prependOnceListener(signal, listener);
    }
  }
}
