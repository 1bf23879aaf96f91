// State in Redis, for a fleet. A change is announced, and polling is the safety net.

import { later } from "../engine/follower";
import type { FlagStore } from "../engine/store";
import type { Connection } from "./redis-connection";

export interface RedisStoreOptions {
  /** The key of the document, and the name of its channel. */
  key?: string;
  pollMs?: number;
}

const RETRY_MS = 500;

/** The condition keeps the client out of Edge bundles, which share flags.config.ts. */
async function driver(): Promise<typeof import("./redis-connection")> {
  if (process.env.NEXT_RUNTIME !== "edge") return import("./redis-connection");
  throw new Error("the Edge runtime has no sockets. Use a URL store there");
}

/** Needs Redis 6 or later. It connects on first use, and keeps no script alive. */
export function redisStore(
  url: string,
  { key = "bunting:state", pollMs }: RedisStoreOptions = {},
): FlagStore {
  if (!/^rediss?:\/\//.test(url) || !URL.canParse(url)) {
    throw new Error("redisStore needs a URL such as redis://localhost:6379.");
  }
  const { protocol, host, pathname } = new URL(url);
  let current: Promise<Connection> | undefined;
  let onChange: (() => void) | undefined;

  function connection(): Promise<Connection> {
    if (current) return current;
    const onEnd = (): void => {
      if (current !== opened) return;
      current = undefined;
      // The read that this causes connects again, and finds what was missed.
      later(RETRY_MS, () => onChange?.());
    };
    const opened: Promise<Connection> = driver().then(({ connect }) =>
      connect(url, key, { onMessage: () => onChange?.(), onEnd }),
    );
    return (current = opened);
  }

  return {
    name: `${protocol}//${host}${pathname} (${key})`,
    pollMs,
    // On a busy machine, loading the client can take longer than the deadline.
    load: driver,
    read: async (signal) => (await connection()).read(signal),
    write: async (next, expected) => (await connection()).swap(next, expected),
    watch(listener) {
      onChange = listener;
    },
    close() {
      void current?.then(({ close }) => close()).catch(() => {});
      current = onChange = undefined;
    },
  };
}
