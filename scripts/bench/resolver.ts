// resolveAllFlags beside the floor and the peers.

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../paths";
import { bundle, startWorker, type Worker, write, writeFlags } from "./app";
import {
  mixOf,
  PERCENT,
  plansOf,
  type Spec,
  targetedOf,
  targetsOf,
} from "./mix";
import { chart, figure, percentile, printTable } from "./report";

const ROUNDS = 61;

const NAMES: Record<string, string> = {
  floor: "A loop by hand, with no validation",
  bunting: "Bunting",
  flagd: "flagd-core",
  "promise-all": "Promise.all and parse",
  growthbook: "GrowthBook",
  unleash: "unleash-client",
  "flags-sdk": "Flags SDK evaluate",
  openfeature: "OpenFeature SDK, in memory",
};

type Times = Record<string, number>;

/** With `rule`, each flag is a constant in code, and gets its rule from that. */
interface Setup {
  rule?: (index: number) => object;
  segments?: object;
  /** Tells apart the bundles of workers that run side by side. */
  name?: string;
}

function prepare(
  specs: Spec[],
  { rule, segments = {}, name = "bunting" }: Setup = {},
): (contender: string, env?: Record<string, string>) => Worker {
  writeFlags(
    rule ? specs.map(({ key }) => ({ key, kind: "constant" })) : specs,
  );
  if (rule) {
    const production = Object.fromEntries(
      specs.map(({ key }, index) => [key, rule(index)]),
    );
    write(
      "src/lib/flags/flags.state.json",
      JSON.stringify({
        version: 1,
        segments: { production: segments },
        environments: { production },
      }),
    );
  }
  const entry = (imports: string, resolve: string): string =>
    `import { takeOrders } from "./bench/timing"; ${imports}
    const specs = JSON.parse(${JSON.stringify(JSON.stringify(specs))}); takeOrders(specs, ${resolve});`;
  const ours = bundle(
    name,
    entry(
      'import { resolveAllFlags } from "@/lib/flags/runtime";',
      "resolveAllFlags",
    ),
  );
  const theirs = bundle(
    "peers",
    entry(
      'import { contenders } from "./bench/peers/contenders";',
      "await contenders[process.argv[2]](specs)",
    ),
  );
  return (contender, env) =>
    startWorker(contender === "bunting" ? [ours] : [theirs, contender], env);
}

/** The workers take turns, so that a noisy moment costs them alike. */
async function medians(workers: Worker[]): Promise<number[]> {
  // The first round waits for every worker to check its answers and warm up.
  await Promise.all(workers.map((worker) => worker.ask("microseconds")));
  const runs = workers.map((worker) => ({ worker, samples: [] as number[] }));
  for (let round = 0; round < ROUNDS; round++) {
    for (const { worker, samples } of runs)
      samples.push(await worker.ask("microseconds"));
  }
  return runs.map(({ samples }) => percentile(samples, 0.5));
}

/** Without AsyncLocalStorage, and with it. */
async function race(
  specs: Spec[],
  contenders: string[],
  setup?: Setup,
): Promise<Times[]> {
  const start = prepare(specs, setup);
  const results: Times[] = [];
  for (const WITH_STORAGE of ["", "1"]) {
    const workers = contenders.map((name) => start(name, { WITH_STORAGE }));
    const times = await medians(workers);
    for (const { child } of workers) child.kill();
    results.push(
      Object.fromEntries(
        contenders.map((name, index) => [name, times[index] ?? NaN]),
      ),
    );
  }
  return results;
}

function printRace(title: string, columns: Times[]): void {
  const contenders = Object.keys(columns[0] ?? {});
  const peers = contenders.filter(
    (name) => name !== "floor" && name !== "bunting",
  );
  const ratio = (name: string, of: (times: Times) => number): string[] => [
    name,
    ...columns.map((times) => `${figure(of(times))}×`),
  ];
  printTable(
    [title, "100 flags", "with ALS", "1,000 flags", "with ALS"],
    [
      ...contenders.map((name) => [
        NAMES[name] ?? name,
        ...columns.map((times) => times[name] ?? NaN),
      ]),
      ratio(
        "**Bunting's speed over the fastest peer's**",
        (times) =>
          Math.min(...peers.map((name) => Number(times[name]))) /
          Number(times.bunting),
      ),
      ...(contenders.includes("floor")
        ? [
            ratio(
              "**Bunting's time over the loop's**",
              (times) => Number(times.bunting) / Number(times.floor),
            ),
          ]
        : []),
    ],
  );
}

export async function benchPeers(): Promise<void> {
  const all = Object.keys(NAMES);
  const columns = [
    ...(await race(mixOf(100), all)),
    ...(await race(mixOf(1_000), all)),
  ];
  printRace("µs for all flags", columns);
  const bars = Object.entries(columns[0] ?? {}).map(
    ([name, time]): [string, number] => [NAMES[name] ?? name, time],
  );
  writeFileSync(
    join(ROOT, "docs/performance.svg"),
    chart(
      "Resolutions of 100 flags in a second",
      bars.sort((a, b) => a[1] - b[1]),
    ),
  );
}

export async function benchAsync(): Promise<void> {
  const pair = ["bunting", "promise-all"];
  printRace("µs, every decide async", [
    ...(await race(plansOf(100), pair)),
    ...(await race(plansOf(1_000), pair)),
  ]);
}

export async function benchTargets(): Promise<void> {
  const three = ["bunting", "flagd", "growthbook"];
  const setup = {
    rule: (index: number) => ({ targets: targetsOf(index), rollout: PERCENT }),
  };
  printRace("µs, three targets on every flag", [
    ...(await race(targetedOf(100), three, setup)),
    ...(await race(targetedOf(1_000), three, setup)),
  ]);
}

export async function benchSegments(): Promise<void> {
  const specs = mixOf(100).map(({ key }): Spec => ({ key, kind: "constant" }));
  const sizes = [10, 100_000];
  const workers = sizes.map((length) => {
    const ids = Array.from({ length }, (_, serial) => `user-${serial * 2}`);
    return prepare(specs, {
      name: `segment-${length}`,
      rule: () => ({ targets: [{ when: { segment: "beta" } }] }),
      segments: { beta: { "user.id": ids } },
    })("bunting");
  });
  const times = await medians(workers);
  for (const { child } of workers) child.kill();
  printTable(
    ["Ids in a segment that 100 flags name", "µs for all flags"],
    sizes.map((size, index) => [size, times[index] ?? NaN]),
  );
}

export async function benchScale(): Promise<void> {
  const rows: (string | number)[][] = [];
  for (const count of [100, 1_000, 5_000, 10_000]) {
    const start = prepare(mixOf(count));
    const [worker, loop] = [start("bunting"), start("floor")];
    const [time = NaN, floor = NaN] = await medians([worker, loop]);
    const heap = (await worker.ask("heapBytes")) / 1e6;
    const growth = count === 100 ? (await worker.ask("heapGrowth")) / 1e3 : "";
    rows.push([count, time, floor, (1_000 * time) / count, heap, growth]);
    for (const { child } of [worker, loop]) child.kill();
  }
  printTable(
    [
      "Flags",
      "µs for all",
      "The loop's µs",
      "ns a flag",
      "Heap, MB",
      "Growth over a million resolutions, kB",
    ],
    rows,
  );
}
