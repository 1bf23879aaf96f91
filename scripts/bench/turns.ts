// Times contenders in turns within one request. It runs in the benchmark's app.

import { checkAnswers, contextOf, mixOf, type Resolve, type Spec } from "./mix";
import { percentile } from "./report";

const TURNS = 31;
const WARM_UP_TURNS = 10;
const TURN_MS = 30;

type Context = Parameters<Resolve>[0];
type Read = (context: Context) => Promise<unknown>;

/** Median microseconds: for every flag, and for one rollout. */
export type Times = Record<
  "all" | "floor" | "flagdAll" | "one" | "flagdOne",
  number
>;

interface Ours {
  resolveAllFlags: Resolve;
  getFlag(key: string, context: Context): Promise<unknown>;
}

export async function timeInTurns(
  count: number,
  ours: Ours,
  peers: Record<"floor" | "flagd", (specs: Spec[]) => Resolve>,
): Promise<Times> {
  const specs = mixOf(count);
  const rollout = specs.filter(({ kind }) => kind === "rollout").at(-1);
  if (!rollout) throw new Error(`There is no rollout among ${count} flags.`);
  const reads = {
    all: ours.resolveAllFlags,
    floor: peers.floor(specs),
    flagdAll: peers.flagd(specs),
    one: (context: Context) => ours.getFlag(rollout.key, context),
    flagdOne: peers.flagd([rollout]),
  };
  for (const resolve of [reads.all, reads.floor, reads.flagdAll])
    await checkAnswers(specs, resolve);
  for (let serial = 0; serial < 100; serial++) {
    const all = await reads.all(contextOf(serial));
    if ((await reads.one(contextOf(serial))) !== all[rollout.key])
      throw new Error(`getFlag is wrong for user ${serial}.`);
  }

  const runs = Object.entries<Read>(reads).map(([name, read]) => ({
    name,
    read,
    samples: [] as number[],
  }));
  for (let turn = -WARM_UP_TURNS; turn < TURNS; turn++) {
    for (const { read, samples } of runs) {
      const time = await microseconds(read);
      if (turn >= 0) samples.push(time);
    }
  }
  return Object.fromEntries(
    runs.map(({ name, samples }) => [name, percentile(samples, 0.5)]),
  ) as Times;
}

let serial = 0;

async function microseconds(read: Read): Promise<number> {
  const [first, start] = [serial, performance.now()];
  while (performance.now() - start < TURN_MS) {
    for (let done = 0; done < 20; done++) await read(contextOf(serial++));
  }
  return (1_000 * (performance.now() - start)) / (serial - first);
}
