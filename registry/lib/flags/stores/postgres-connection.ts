// One connection to PostgreSQL, which both listens and runs queries.

import { Socket } from "node:net";
import { Client } from "pg";
import { CHANNEL, type Query } from "./postgres-table";
import type { Line } from "./reconnecting";

export async function connect(
  url: string,
  { signal, onEnd, onMessage }: Line,
): Promise<Query> {
  signal.throwIfAborted();
  const socket = new Socket().unref();
  // The client's own end() would wait for a server that has gone silent.
  signal.addEventListener("abort", () => socket.destroy());
  const client = new Client({
    connectionString: url,
    fallback_application_name: "bunting",
    stream: () => socket,
  });
  client.on("error", onEnd).on("notification", onMessage);
  await client.connect();
  // Listening comes before the first read, so that no change falls between.
  // A standby refuses it, and a transaction pooler passes nothing on: there, polling works.
  let turn: Promise<unknown> = client
    .query(`listen ${CHANNEL}`)
    .catch(() => undefined);

  // The client takes one query at a time.
  return async (text, values) => {
    const result = turn.then(() => client.query<object>(text, values));
    turn = result.catch(() => undefined);
    return (await result).rows;
  };
}
