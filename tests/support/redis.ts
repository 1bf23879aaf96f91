import { startNode } from "../../scripts/databases/redis";

/** A real redis-server on a port of its own, which keeps nothing on disk. */
export async function startRedis() {
  const { url, server, cli } = await startNode();
  return {
    url,
    cli,
    start: () => server.start(),
    stop: () => server.stop(),
    signal: (name: NodeJS.Signals) => server.signal(name),
  };
}
