// One connection to Redis. Under RESP3 it can both subscribe and run commands.

import { createHash } from "node:crypto";
import { isIP, isIPv6 } from "node:net";
import type { ConnectionOptions } from "node:tls";
import { createClient, RESP_TYPES } from "@redis/client";
import { checkSize, decode } from "../engine/document";
import { messageOf } from "../engine/errors";
import type { Held } from "./digests";
import type { Line } from "./reconnecting";
import { OTHER_TYPE, refuseOtherType, SWAP } from "./redis-scripts";

export interface Target {
  url: string;
  key: string;
  tls: ConnectionOptions | undefined;
  /** In a Cluster: the nodes that last had the key, of which one may have taken over. */
  shard: string[] | undefined;
}

export interface Connection {
  get(): Promise<Held>;
  swap(next: string, digest: string): Promise<unknown>;
}

interface Client {
  send<Reply>(...command: string[]): Promise<Reply>;
  subscribe(channel: string, listener: () => void): Promise<void>;
}

type ClusterNode = [host: Buffer | null, port: number];
type SlotRange = [first: number, last: number, ...nodes: ClusterNode[]];

export async function connect(target: Target, line: Line): Promise<Connection> {
  const { key } = target;
  const url = target.shard ? await findOwner(target, line.signal) : target.url;
  const client = await dial(url, target, line.signal, line.onEnd);
  // Subscribing comes before the first read, so that no change falls between.
  // If an ACL forbids it, polling still works.
  await client.subscribe(key, line.onMessage).catch(() => undefined);

  return {
    // A plain GET, so that a user who may only read needs no right to run scripts.
    async get() {
      try {
        const bytes = await client.send<Buffer | null>("GET", key);
        if (!bytes) return { digest: "", text: () => "" };
        const digest = createHash("sha1").update(bytes).digest("hex");
        const text = (): string => {
          checkSize(bytes.length);
          return decode(bytes);
        };
        return { digest, text };
      } catch (error) {
        const [code] = messageOf(error).split(" ");
        if (code === "WRONGTYPE")
          return { digest: OTHER_TYPE, text: refuseOtherType };
        if (code !== "MOVED" || target.shard) throw error;
        throw new Error(
          "it is a node of a Cluster. Pass cluster: true, or end FLAGS_STORE_URL with ?cluster=true",
        );
      }
    },
    swap: (next, digest) =>
      client.send<Buffer>("EVAL", SWAP, "1", key, next, digest).then(String),
  };
}

/**
 * One key needs one node, as a message reaches them all. The library's client
 * for a Cluster would connect to every node, and keep a finished script alive.
 */
async function findOwner(target: Target, signal: AbortSignal): Promise<string> {
  const search = new AbortController();
  const endSearch = (): void => search.abort();
  signal.throwIfAborted();
  signal.addEventListener("abort", endSearch);

  async function ask(url: string): Promise<string[]> {
    const node = await dial(url, target, search.signal, () => undefined);
    const slot = await node.send<number>("CLUSTER", "KEYSLOT", target.key);
    const ranges = await node.send<SlotRange[]>("CLUSTER", "SLOTS");
    const range = ranges.find(([first, last]) => first <= slot && slot <= last);
    if (!range) throw new Error(`no node of the Cluster has the slot ${slot}`);
    const [, , ...nodes] = range;
    return nodes.map(([host, port]) => urlOfNode(url, host?.toString(), port));
  }

  const known = new Set([target.url, ...(target.shard ?? [])]);
  target.shard = await Promise.any([...known].map(ask))
    .catch(({ errors }: AggregateError) => {
      throw errors[0];
    })
    .finally(endSearch);
  return target.shard[0] ?? target.url;
}

/** A node that names no host is on that of the node that was asked. */
function urlOfNode(
  asked: string,
  host: string | undefined,
  port: number,
): string {
  const url = new URL(asked);
  if (host) url.hostname = isIPv6(host) ? `[${host}]` : host;
  url.port = String(port);
  return url.href;
}

async function dial(
  url: string,
  target: Target,
  signal: AbortSignal,
  onEnd: () => void,
): Promise<Client> {
  signal.throwIfAborted();
  const client = createClient({
    url,
    RESP: 3,
    // The client's own retries would keep a finished script from exiting.
    socket: { ...tlsOf(target), reconnectStrategy: false },
  });
  client.unref();
  // What is pending must first fail with this error, which says more than ours.
  client.on("error", () => queueMicrotask(onEnd));
  signal.addEventListener("abort", () => {
    if (client.isOpen) client.destroy();
  });
  await client.connect().catch((error: unknown) => {
    // Such a reply repeats the command, and with it the password.
    if (!messageOf(error).includes("unknown command")) throw error;
    throw new Error("it does not know HELLO. Use Redis 6 or later");
  });
  const typeMapping = { [RESP_TYPES.BLOB_STRING]: Buffer };
  return {
    send: (...command) => client.sendCommand(command, { typeMapping }),
    subscribe: (channel, listener) => client.subscribe(channel, listener),
  };
}

/** Node.js sends no server name by itself, and some hosts route by it. */
function tlsOf({ url, tls }: Target): { tls: true } | { tls: false } {
  const { protocol, hostname } = new URL(url);
  if (protocol !== "rediss:") return { tls: false };
  const isAddress = isIP(hostname) > 0 || hostname.startsWith("[");
  return { ...(!isAddress && { servername: hostname }), ...tls, tls: true };
}
