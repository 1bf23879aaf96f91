import { tmpdir } from "node:os";
import { vi } from "vitest";
import { freePort, start, succeed, type Running } from "./processes";

/** A real redis-server on a port of its own, which keeps nothing on disk. */
export async function startRedis() {
  const port = `${await freePort()}`;
  let running: Running;
  const redis = {
    url: `redis://127.0.0.1:${port}`,
    async start() {
      running = start(
        "redis-server",
        ["--port", port, "--bind", "127.0.0.1", "--save", ""],
        tmpdir(),
      );
      await vi.waitUntil(() => running.output().includes("Ready to accept"), {
        timeout: 30_000,
      });
    },
    stop: () => running.stop(),
    signal: (name: NodeJS.Signals) => running.child.kill(name),
    cli: (...args: string[]) =>
      succeed(start("redis-cli", ["-p", port, ...args], tmpdir()).result),
  };
  await redis.start();
  return redis;
}
