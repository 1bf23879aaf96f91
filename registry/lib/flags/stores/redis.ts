// State in Redis, for a fleet. A change is announced, and polling is the safety net.

import type { ConnectionOptions } from "node:tls";
import type { FlagStore } from "../engine/store";
import { DEFAULT_KEY, nameOf } from "./address";
import { byDigest } from "./digests";
import { reconnecting } from "./reconnecting";
import type * as Driver from "./redis-connection";
import { isWritten } from "./redis-scripts";

export interface RedisStoreOptions {
  /** The key of the document, and the name of its channel. */
  key?: string | undefined;
  pollMs?: number | undefined;
  /** Node's TLS options for a `rediss:` URL, such as `ca` for a private authority. */
  tls?: ConnectionOptions | undefined;
  /** Set it where the URL is one node of a Cluster. */
  cluster?: boolean | undefined;
  /** Set it where each command is billed, so that an idle process stops polling. */
  metered?: boolean | undefined;
}

// Imported once, since Jest fails a run in which a late poll imports anything.
let loading: Promise<typeof Driver> | undefined;

/** The condition keeps the client out of Edge bundles, which share flags.config.ts. */
async function driver(): Promise<typeof Driver> {
  if (process.env.NEXT_RUNTIME !== "edge") {
    loading ??= import("./redis-connection");
    return loading;
  }
  throw new Error(
    "the Edge runtime has no sockets. Use a URL store or Upstash there",
  );
}

/** Needs Redis 6 or later. It connects on first use, and keeps no script alive. */
export function redisStore(
  url: string,
  { key = DEFAULT_KEY, pollMs, tls, cluster, metered }: RedisStoreOptions = {},
): FlagStore {
  if (!/^rediss?:\/\//.test(url)) {
    throw new Error("redisStore needs a URL such as redis://localhost:6379.");
  }
  if (tls && !url.startsWith("rediss:")) {
    throw new Error("redisStore's tls option needs a rediss:// URL.");
  }
  const target = { url, key, tls, shard: cluster ? [] : undefined };
  const { run, watch, close } = reconnecting(
    async (line) => (await driver()).connect(target, line),
    pollMs,
  );

  return {
    name: nameOf(url, key),
    pollMs,
    metered,
    // On a busy machine, loading the client can take longer than the deadline.
    load: driver,
    watch,
    close,
    ...byDigest({
      get: (_, signal) => run((redis) => redis.get(), signal),
      swap: async (next, digest, warn) =>
        isWritten(await run((redis) => redis.swap(next, digest)), key, warn),
    }),
  };
}
