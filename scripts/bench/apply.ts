// How the time of `flags apply` grows with the number of rules.

import { rmSync } from "node:fs";
import { join } from "node:path";
import { APP, node, TSX, write, writeFlags } from "./app";
import { mixOf } from "./mix";
import { percentile, printTable } from "./report";

const STATE = "src/lib/flags/flags.state.json";
const STORE = "bench/store.json";

function writeRules(keys: string[], rollout: number): void {
  const production = Object.fromEntries(keys.map((key) => [key, { rollout }]));
  write(STATE, JSON.stringify({ version: 1, environments: { production } }));
}

/** The whole command, from its start to its exit, filling an empty file store. */
function seconds(keys: string[]): number {
  const samples = Array.from({ length: 4 }, () => {
    rmSync(join(APP, STORE), { force: true });
    writeRules(keys, 50);
    const start = performance.now();
    node(TSX, "scripts/flags.ts", "apply", "--env", "production", "--yes");
    return (performance.now() - start) / 1_000;
  });
  // The first run fills the caches.
  return percentile(samples.slice(1), 0.5);
}

export function benchApply(counts = [1_000, 10_000]): void {
  process.env.FLAGS_STORE_URL = `file:${STORE}`;
  try {
    const times = counts.map((count) => {
      const specs = mixOf(count);
      writeFlags(specs);
      return seconds(specs.map(({ key }) => key));
    });
    const [least = NaN] = times;
    printTable(
      ["Rules, each with its flag", "flags apply, s", "Times the first"],
      times.map((time, index) => [counts[index] ?? 0, time, time / least]),
    );
  } finally {
    delete process.env.FLAGS_STORE_URL;
    writeRules([], 0);
  }
}
