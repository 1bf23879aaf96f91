// Keeps one connection to a database: opened on first use, and replaced when it ends.

import { within } from "../engine/deadline";
import { later } from "../engine/follower";
import { POLL_MS } from "../engine/store";

/** What a driver is given with which to connect. */
export interface Line {
  /** When it aborts, the driver must drop its socket and fail what is pending. */
  signal: AbortSignal;
  onEnd: () => void;
  onMessage: () => void;
}

export interface Reconnecting<Connection> {
  run: <T>(
    work: (connection: Connection) => Promise<T>,
    signal?: AbortSignal,
  ) => Promise<T>;
  watch: (onChange: () => void) => void;
  close: () => void;
}

const FIRST_RETRY_MS = 250;
const LONGEST_SILENCE_MS = 10_000;

export function reconnecting<Connection>(
  connect: (line: Line) => Promise<Connection>,
  pollMs = POLL_MS,
): Reconnecting<Connection> {
  // After a freeze, a firewall may have forgotten the socket without a word.
  const trustedMs = Math.max(10 * pollMs, 30_000);
  let current: { opened: Promise<Connection>; end: () => void } | undefined;
  let onChange: (() => void) | undefined;
  let cancelRetry: (() => void) | undefined;
  let retryMs = FIRST_RETRY_MS;
  let usedAt = 0;

  function open(): NonNullable<typeof current> {
    cancelRetry?.();
    const life = new AbortController();
    const announce = (): void => onChange?.();
    function end(): void {
      if (life.signal.aborted) return;
      current = undefined;
      // The read that this causes connects again, and finds what was missed.
      cancelRetry = later(retryMs, announce);
      retryMs = Math.min(2 * retryMs, POLL_MS);
      life.abort();
    }
    const line = { signal: life.signal, onEnd: end, onMessage: announce };
    return { opened: connect(line), end };
  }

  return {
    async run(work, signal) {
      signal?.throwIfAborted();
      if (performance.now() - usedAt > trustedMs) current?.end();
      usedAt = performance.now();
      current ??= open();
      const { opened, end } = current;
      signal?.addEventListener("abort", end);
      try {
        // The socket keeps no script alive, so this timer does while work lasts.
        const result = await within(
          LONGEST_SILENCE_MS,
          opened.then(work),
          () => {
            throw new Error("no answer, so a change may or may not be there");
          },
        );
        retryMs = FIRST_RETRY_MS;
        return result;
      } catch (error) {
        // After a failover, only a new connection finds the new primary.
        end();
        throw error;
      } finally {
        signal?.removeEventListener("abort", end);
      }
    },
    watch(listener) {
      onChange = listener;
    },
    close() {
      onChange = undefined;
      current?.end();
      cancelRetry?.();
    },
  };
}
