// Times one contender, in a process of its own.

import { AsyncLocalStorage } from "node:async_hooks";
import { createInterface } from "node:readline";
import { checkAnswers, contextOf, type Resolve, type Spec } from "./mix";

const ROUND_MS = 50;

function heapBytes(): number {
  globalThis.gc?.();
  return process.memoryUsage().heapUsed;
}

/** Answers each line of its input with one number, so that contenders can take turns. */
export async function takeOrders(
  specs: Spec[],
  resolve: Resolve,
): Promise<never> {
  const storage = process.env.WITH_STORAGE
    ? new AsyncLocalStorage<number>()
    : undefined;
  let serial = 0;
  const once = (): Promise<unknown> =>
    storage
      ? storage.run(serial, resolve, contextOf(serial++))
      : resolve(contextOf(serial++));

  async function microseconds(): Promise<number> {
    const [first, start] = [serial, performance.now()];
    const batch = Math.ceil(2_000 / specs.length);
    while (performance.now() - start < ROUND_MS) {
      for (let done = 0; done < batch; done++) await once();
    }
    return (1_000 * (performance.now() - start)) / (serial - first);
  }

  async function heapGrowth(): Promise<number> {
    const before = heapBytes();
    for (let done = 0; done < 1_000_000; done++) await once();
    return heapBytes() - before;
  }

  await checkAnswers(specs, resolve);
  for (let warmUp = 0; warmUp < 10; warmUp++) await microseconds();
  const orders: Record<string, () => number | Promise<number>> = {
    microseconds,
    heapBytes,
    heapGrowth,
  };
  for await (const order of createInterface(process.stdin))
    console.log(await orders[order]?.());
  process.exit();
}
