// How long a change takes from its publisher to the last of many processes, for each store.

import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { POLL_MS } from "@/lib/flags/engine/store";
import { fileStore } from "@/lib/flags/stores/file";
import { DATABASES, HAS_DATABASES } from "../databases/all";
import { newFolder } from "../databases/server";
import type { Service } from "../databases/service";
import { ROOT } from "../paths";
import { bundle, node, startWorker, write, writeFlags } from "./app";
import { mixOf } from "./mix";
import { percentile, printTable } from "./report";

type Backend = Pick<Service, "env" | "open" | "dispose">;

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

async function startFile(): Promise<Backend> {
  const folder = newFolder();
  const url = `file:${join(folder.dir, "state.json")}`;
  return {
    env: { FLAGS_STORE_URL: url },
    open: () => fileStore(url),
    dispose: async () => folder.remove(),
  };
}

/** A store that is polled gets fewer changes, since each takes seconds. */
export async function benchKill({
  processes = 20,
  pushed = 300,
  polled = 10,
} = {}): Promise<void> {
  if (!HAS_DATABASES) {
    return console.log(
      "\nSkipped the time of a kill, which needs Redis, PostgreSQL, PgBouncer and OpenSSL.",
    );
  }
  const items = ["flags-redis", "flags-postgres", "flags-upstash"];
  node(join(ROOT, "scripts/bunting/bin.js"), "add", ...items);
  writeFlags(mixOf(100));
  // All processes start at once, and none may begin before it is connected.
  write(
    "src/lib/flags/flags.config.ts",
    "export default { timeoutMs: 60_000 };",
  );
  const program = bundle("subscriber", SUBSCRIBER);

  async function measure(backend: Backend, pushes: boolean): Promise<number[]> {
    const store = backend.open();
    let current = stateWith(true);
    await store.write?.(current, undefined);
    const workers = Array.from({ length: processes }, () =>
      startWorker([program], backend.env),
    );
    const nextLines = (): Promise<string[]> =>
      Promise.all(workers.map((worker) => worker.nextLine()));
    try {
      await nextLines();
      const samples: number[] = [];
      for (let change = 0; change < (pushes ? pushed : polled); change++) {
        // Else each change would come just after a poll.
        await sleep(pushes ? 20 : (POLL_MS * change) / polled);
        const enabled = change % 2 === 1;
        const next = stateWith(enabled);
        const start = performance.now();
        if (!(await store.write?.(next, current)))
          throw new Error(`${store.name} refused a change.`);
        if ((await nextLines()).some((value) => value !== `${enabled}`))
          throw new Error("A process served the old value.");
        samples.push(performance.now() - start);
        current = next;
      }
      return samples;
    } finally {
      store.close?.();
      for (const { child } of workers) child.kill();
    }
  }

  const rows: (string | number)[][] = [];
  const file = { name: "File", start: startFile, pushes: true };
  for (const { name, start, pushes } of [file, ...DATABASES]) {
    const backend: Backend = await start();
    const samples = await measure(backend, pushes).finally(backend.dispose);
    const times = [0.5, 0.99, 1].map((share) => percentile(samples, share));
    rows.push([name, samples.length, ...times]);
  }
  printTable(
    [
      `ms to the last of ${processes} processes`,
      "Changes",
      "Median",
      "p99",
      "Slowest",
    ],
    rows,
  );
}
