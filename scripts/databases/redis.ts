// Redis: alone, with TLS, and as a Cluster. It keeps no data on disk.

import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { promisify } from "node:util";
import { redisStore } from "@/lib/flags/stores/redis";
import { freePort } from "../programs";
import { type Certificate, newCertificate } from "./certificate";
import { newFolder, SECRET, Server, until } from "./server";
import type { Service } from "./service";

const run = promisify(execFile);
const KEY = "bunting:state";

export interface RedisNode {
  port: number;
  url: string;
  server: Server;
  cli(...args: string[]): Promise<string>;
  put(text: string): Promise<void>;
}

export async function startNode({
  password = "",
  tls,
  settings = {},
}: {
  password?: string;
  tls?: Certificate;
  settings?: Record<string, string | number | string[]>;
} = {}): Promise<RedisNode> {
  const port = await freePort();
  const args = Object.entries({
    bind: "127.0.0.1",
    save: "",
    port: tls ? 0 : port,
    requirepass: password,
    ...(tls && {
      "tls-port": port,
      "tls-cert-file": tls.cert,
      "tls-key-file": tls.key,
      "tls-ca-cert-file": tls.cert,
      "tls-auth-clients": "no",
    }),
    ...settings,
  }).flatMap(([name, value]) => [`--${name}`, ...[value].flat().map(String)]);
  const server = new Server(["redis-server", ...args], /Ready to accept/);
  await server.start();

  async function cli(command: string[], input = ""): Promise<string> {
    const running = run("redis-cli", [
      ...["-p", `${port}`],
      ...(password ? ["--no-auth-warning", "-a", password] : []),
      ...(tls ? ["--tls", "--cacert", tls.cert] : []),
      ...command,
    ]);
    if (input) running.child.stdin?.end(input);
    return (await running).stdout;
  }
  const user = password && `:${encodeURIComponent(password)}@`;
  const origin = tls ? `rediss://${user}localhost` : `redis://${user}127.0.0.1`;
  return {
    port,
    url: `${origin}:${port}`,
    server,
    cli: (...command) => cli(command),
    put: async (text) => void (await cli(["-x", "set", KEY], text)),
  };
}

/** The accidents of a service whose document lies on this node. */
export function accidentsOf(node: RedisNode): Omit<Service, "env" | "open"> {
  return {
    put: node.put,
    empty: async () => void (await node.cli("flushall")),
    stop: () => node.server.stop(),
    start: () => node.server.start(),
    async silence() {
      node.server.signal("SIGSTOP");
      return () => node.server.signal("SIGCONT");
    },
    dispose: () => node.server.stop(),
  };
}

export interface RedisService extends Service {
  /** The node that has the document. */
  node: RedisNode;
}

export async function startRedis(): Promise<RedisService> {
  const node = await startNode({ password: SECRET });
  return {
    ...accidentsOf(node),
    node,
    env: { FLAGS_STORE_URL: node.url },
    open: (options) => redisStore(node.url, options),
  };
}

export async function startRedisWithTls(): Promise<RedisService> {
  const folder = newFolder();
  const tls = await newCertificate(folder.dir);
  const node = await startNode({ password: SECRET, tls });
  const ca = readFileSync(tls.cert);
  return {
    ...accidentsOf(node),
    node,
    env: { FLAGS_STORE_URL: node.url, NODE_EXTRA_CA_CERTS: tls.cert },
    open: (options) => redisStore(node.url, { ...options, tls: { ca } }),
    dispose: () => node.server.stop().then(folder.remove),
  };
}

export interface Cluster extends RedisService {
  /** Gives the node that has the document a replica. */
  addReplica(): Promise<RedisNode>;
}

/** Three nodes with TLS. The URL names one that does not have the document. */
export async function startCluster(): Promise<Cluster> {
  const folder = newFolder();
  const tls = await newCertificate(folder.dir);
  const nodes: RedisNode[] = [];

  async function addNode(): Promise<RedisNode> {
    const bus = await freePort();
    const settings = {
      dir: folder.dir,
      masterauth: SECRET,
      "cluster-enabled": "yes",
      "cluster-config-file": `${bus}.conf`,
      "cluster-port": bus,
      "tls-cluster": "yes",
      "tls-replication": "yes",
      "repl-diskless-sync-delay": 0,
    };
    const added = await startNode({ password: SECRET, tls, settings });
    for (const node of nodes)
      await node.cli("cluster", "meet", "127.0.0.1", `${added.port}`, `${bus}`);
    nodes.push(added);
    return added;
  }
  const says = (
    node: RedisNode,
    words: string,
    ...command: string[]
  ): Promise<void> =>
    until(async () => (await node.cli(...command)).includes(words));
  async function untilWhole(): Promise<void> {
    for (const node of nodes)
      await says(node, "cluster_state:ok", "cluster", "info");
  }

  const [seed, owner, third] = [
    await addNode(),
    await addNode(),
    await addNode(),
  ];
  const slot = Number(await seed.cli("cluster", "keyslot", KEY));
  await seed.cli("cluster", "addslotsrange", "0", `${slot - 1}`);
  await owner.cli("cluster", "addslots", `${slot}`);
  await third.cli("cluster", "addslotsrange", `${slot + 1}`, "16383");
  await untilWhole();

  const options = { cluster: true, tls: { ca: readFileSync(tls.cert) } };
  return {
    ...accidentsOf(owner),
    node: owner,
    env: {
      FLAGS_STORE_URL: `${seed.url}?cluster=true`,
      NODE_EXTRA_CA_CERTS: tls.cert,
    },
    open: (more) => redisStore(seed.url, { ...options, ...more }),
    start: () => owner.server.start().then(untilWhole),
    async addReplica() {
      const replica = await addNode();
      const id = (await owner.cli("cluster", "myid")).trim();
      await says(replica, "OK", "cluster", "replicate", id);
      await says(replica, "master_link_status:up", "info", "replication");
      await says(owner, `\n${replica.port}\n`, "cluster", "slots");
      return replica;
    },
    async dispose() {
      await Promise.all(nodes.map(({ server }) => server.stop()));
      folder.remove();
    },
  };
}
