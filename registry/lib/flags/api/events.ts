// GET /events: says when to ask again. It carries no flag, so anyone may listen.

import { engine } from "../server/app-engine";
import type { Call } from "./call";
import { HttpError } from "./http-error";

const REFETCH = 'event: message\ndata: {"type":"refetchEvaluation"}\n\n';
/** Proxies drop a connection that stays silent. */
const HEARTBEAT_MS = 25_000;

/** Gives the route, which keeps count of its open streams. */
export function eventStreams(): (call: Call) => Promise<Response> {
  const open = new Set<() => void>();

  return async ({ request: { signal }, options: { maxStreams } }) => {
    await engine.start();
    if (open.size >= maxStreams) {
      throw new HttpError(
        429,
        `All ${maxStreams} event streams are in use. Try later, or raise maxStreams.`,
        { "retry-after": "30" },
      );
    }

    let release: () => void;
    const body = new ReadableStream<Uint8Array>({
      start(stream) {
        const send = (text: string): void =>
          stream.enqueue(new TextEncoder().encode(text));
        const unwatch = engine.watch(() => send(REFETCH));
        const heartbeat = setInterval(() => send(":\n\n"), HEARTBEAT_MS);
        release = () => {
          open.delete(release);
          unwatch();
          clearInterval(heartbeat);
        };
        open.add(release);
        // The rules may have changed since the caller last asked.
        send(REFETCH);
      },
      cancel: () => release(),
    });
    // A server that sees the caller leave need not cancel the body.
    if (signal.aborted) await body.cancel();
    signal.addEventListener("abort", () => release());

    return new Response(signal.aborted ? null : body, {
      headers: {
        "content-type": "text/event-stream",
        "x-accel-buffering": "no",
      },
    });
  };
}
