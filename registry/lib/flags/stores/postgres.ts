// State in PostgreSQL. A change is announced where the connection allows it, and
// polling does the rest.

import type { FlagStore } from "../engine/store";
import { DEFAULT_KEY, nameOf } from "./address";
import { byDigest } from "./digests";
import type * as Driver from "./postgres-connection";
import { getRow, type Query, swapRow } from "./postgres-table";
import { reconnecting } from "./reconnecting";

export interface PostgresStoreOptions {
  /** The document's row in the table bunting_state. */
  key?: string | undefined;
  pollMs?: number | undefined;
  /** Unless it is `false`, an idle process stops polling, so that the database can sleep. */
  metered?: boolean | undefined;
}

export interface PostgresPoolOptions extends PostgresStoreOptions {
  query: Query;
}

// Imported once, since Jest fails a run in which a late poll imports anything.
let loading: Promise<typeof Driver> | undefined;

/** The condition keeps the client out of Edge bundles, which share flags.config.ts. */
async function driver(): Promise<typeof Driver> {
  if (process.env.NEXT_RUNTIME !== "edge") {
    loading ??= import("./postgres-connection");
    return loading;
  }
  throw new Error(
    "the Edge runtime has no sockets. Pass postgresStore the query of an HTTP driver",
  );
}

/**
 * Takes a URL, or the `query` of the app's own pool or HTTP driver.
 * The first write creates the table. Needs PostgreSQL 11 or later.
 */
export function postgresStore(
  source: string | PostgresPoolOptions,
  options: PostgresStoreOptions = {},
): FlagStore {
  return typeof source === "object"
    ? onPool({ ...source, ...options })
    : onConnection(source, options);
}

function onPool({
  query,
  key = DEFAULT_KEY,
  pollMs,
  metered = true,
}: PostgresPoolOptions): FlagStore {
  return {
    name: `PostgreSQL (${key})`,
    pollMs,
    metered,
    ...byDigest({
      get: (known) => getRow(query, key, known),
      swap: (next, digest) => swapRow(query, key, next, digest),
    }),
  };
}

function onConnection(
  url: string,
  { key = DEFAULT_KEY, pollMs, metered = true }: PostgresStoreOptions,
): FlagStore {
  if (!/^postgres(ql)?:\/\//.test(url)) {
    throw new Error(
      "postgresStore needs a URL such as postgres://localhost/app, or { query }.",
    );
  }
  const { run, watch, close } = reconnecting(
    async (line) => (await driver()).connect(url, line),
    pollMs,
  );

  return {
    name: nameOf(url, key),
    pollMs,
    metered,
    load: driver,
    watch,
    close,
    ...byDigest({
      get: (known, signal) => run((query) => getRow(query, key, known), signal),
      swap: (next, digest) => run((query) => swapRow(query, key, next, digest)),
    }),
  };
}
