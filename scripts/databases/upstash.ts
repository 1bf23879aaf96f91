// Upstash has no local server, so this bridge puts its REST API before a real Redis.

import { once } from "node:events";
import { createServer, type IncomingMessage } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { createClient, ErrorReply } from "@redis/client";
import { upstashStore } from "@/lib/flags/stores/upstash";
import { accidentsOf, type RedisService, startNode } from "./redis";
import { SECRET } from "./server";

export const READ_TOKEN = "reads-only";
const MAX_BYTES = 10 * 1024 * 1024;

export interface Bridge extends RedisService {
  url: string;
  /** Each request that was answered. */
  traffic: { syncToken: unknown; sent: number; received: number }[];
}

export async function startUpstash(): Promise<Bridge> {
  const node = await startNode();
  const traffic: Bridge["traffic"] = [];
  let writes = 0;

  async function execute(
    command: unknown[],
    inBase64: boolean,
  ): Promise<object> {
    const socket = { reconnectStrategy: false } as const;
    const client = createClient({ url: node.url, RESP: 2, socket });
    await client.on("error", () => undefined).connect();
    try {
      const result = await client.sendCommand(command.map(String));
      return { result: inBase64 ? toBase64(result) : result };
    } catch (error) {
      if (error instanceof ErrorReply) return { error: error.message };
      throw error;
    } finally {
      if (client.isOpen) client.destroy();
    }
  }

  async function answer(
    { url, headers }: IncomingMessage,
    body: string,
  ): Promise<[status: number, reply: object]> {
    const token = headers.authorization?.replace("Bearer ", "");
    if (token !== SECRET && token !== READ_TOKEN)
      return [401, { error: "WRONGPASS invalid or missing auth token" }];
    if (body.length > MAX_BYTES)
      return [400, { error: "ERR max request size exceeded" }];
    const isPipeline = url === "/pipeline";
    const replies: object[] = [];
    for (const command of JSON.parse(isPipeline ? body : `[${body}]`)) {
      const isWrite = !/^(get|eval_ro)$/i.test(command[0]);
      if (isWrite) writes++;
      replies.push(
        isWrite && token === READ_TOKEN
          ? { error: "NOPERM this token may only read" }
          : await execute(command, headers["upstash-encoding"] === "base64"),
      );
    }
    const [first = {}] = replies;
    return isPipeline ? [200, replies] : ["error" in first ? 400 : 200, first];
  }

  const server = createServer(async (request, response) => {
    const body = await text(request).catch(() => "");
    const [status, reply] = await answer(request, body).catch(
      () => [503, { error: "ERR the database is not available" }] as const,
    );
    const json = JSON.stringify(reply);
    const syncToken = request.headers["upstash-sync-token"];
    traffic.push({ syncToken, sent: body.length, received: json.length });
    response.writeHead(status, { "upstash-sync-token": writes }).end(json);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

  return {
    ...accidentsOf(node),
    node,
    url,
    traffic,
    env: { FLAGS_STORE_URL: `upstash+${url}`, FLAGS_STORE_TOKEN: SECRET },
    open: (options) => upstashStore({ url, token: SECRET, ...options }),
    async dispose() {
      server.close().closeAllConnections();
      await node.server.stop();
    },
  };
}

function toBase64(result: unknown): unknown {
  if (Array.isArray(result)) return result.map(toBase64);
  const isText = typeof result === "string" && result !== "OK";
  return isText ? Buffer.from(result).toString("base64") : result;
}
