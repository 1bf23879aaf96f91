// How long a change takes from Redis's publisher to the last of many processes.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { redisStore } from "@/lib/flags/stores/redis";
import { freePort, REDIS } from "../programs";
import { bundle, startWorker, write, writeFlags } from "./app";
import { mixOf } from "./mix";
import { percentile, printTable } from "./report";

const PROCESSES = 20;
const CHANGES = 300;

const SUBSCRIBER = `import { openFlags } from "@/lib/flags/live";
const flags = await openFlags();
flags.subscribe(() => console.log(flags.get("flag-0")));
console.log("ready");
process.stdin.resume();`;

function stateWith(enabled: boolean): string {
  return JSON.stringify({
    version: 1,
    environments: { production: { "flag-0": { enabled } } },
  });
}

export async function benchKill(): Promise<void> {
  if (!REDIS)
    return console.log(
      "\nSkipped the time of a kill, which needs redis-server.",
    );
  const port = `${await freePort()}`;
  const url = `redis://127.0.0.1:${port}`;
  const redis = spawn(REDIS, [
    "--port",
    port,
    "--bind",
    "127.0.0.1",
    "--save",
    "",
  ]);
  let log = "";
  while (!log.includes("Ready to accept"))
    log += await once(redis.stdout, "data");

  writeFlags(mixOf(100));
  // All processes start at once, and none may begin before it is connected.
  write(
    "src/lib/flags/flags.config.ts",
    `import { redisStore } from "./stores/redis";\nexport default { store: redisStore("${url}"), timeoutMs: 60_000 };`,
  );
  const store = redisStore(url);
  let current = stateWith(true);
  await store.write?.(current, undefined);
  const program = bundle("subscriber", SUBSCRIBER);
  const workers = Array.from({ length: PROCESSES }, () =>
    startWorker([program]),
  );
  try {
    await Promise.all(workers.map((worker) => worker.nextLine()));
    const samples: number[] = [];
    for (let change = 0; change < CHANGES; change++) {
      const enabled = change % 2 === 1;
      const next = stateWith(enabled);
      const start = performance.now();
      await store.write?.(next, current);
      const seen = await Promise.all(
        workers.map((worker) => worker.nextLine()),
      );
      if (seen.some((value) => value !== `${enabled}`))
        throw new Error("A process served the old value.");
      samples.push(performance.now() - start);
      current = next;
      await sleep(20);
    }
    const times = [0.5, 0.99, 1].map((share) => percentile(samples, share));
    printTable(
      [`ms to the last of ${PROCESSES} processes`, "Median", "p99", "Slowest"],
      [[`${CHANGES} kills and revivals`, ...times]],
    );
  } finally {
    store.close?.();
    for (const { child } of workers) child.kill();
    redis.kill();
  }
}
