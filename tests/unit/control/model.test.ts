import fc from "fast-check";
import { afterEach, expect, test, vi } from "vitest";
import { createWorld, KEYS, loadProduct } from "./world";

const DAY = 86_400_000;

const WEIGHTS = {
  kill: 5,
  revive: 3,
  reviveByCi: 1,
  set: 4,
  typeKill: 1,
  consoleKill: 1,
  consoleRevive: 1,
  consoleSet: 1,
  apply: 3,
  ci: 4,
  pull: 4,
  rename: 1,
  merge: 4,
  revert: 1,
  deploy: 3,
  rollback: 1,
  restart: 2,
  backup: 2,
  restore: 2,
  empty: 2,
};

const steps = fc.array(
  fc.record({
    action: fc.oneof(
      ...Object.entries(WEIGHTS).map(([name, weight]) => ({
        arbitrary: fc.constant(name),
        weight,
      })),
    ),
    who: fc.nat(2),
    other: fc.nat(2),
    key: fc.nat(KEYS.length - 1),
    apply: fc.boolean(),
    pick: fc.noBias(fc.nat(1023)),
  }),
  { maxLength: 50, size: "max" },
);

const clocks = fc.constantFrom([0, 0, 0], [0, DAY, -DAY], [DAY, 0, 0]);

async function explore(parameters = {}) {
  vi.resetModules();
  const product = await loadProduct();
  const totals = { refused: 0, held: 0, lifted: 0 };
  const property = fc.asyncProperty(clocks, steps, async (skews, list) => {
    const world = createWorld(product, skews);
    try {
      for (const step of list) await world.take(step);
    } finally {
      world.end();
    }
    for (const name in totals) totals[name] += world.counts[name];
  });
  await fc.assert(property, {
    seed: 1,
    numRuns: 600,
    includeErrorInReport: true,
    ...parameters,
  });
  return totals;
}

test("no process serves a killed flag unless someone meant to lift it, and a revival arrives", async () => {
  const { refused, held, lifted } = await explore();
  // The sequences do reach the cases that matter.
  expect(Math.min(refused, held, lifted)).toBeGreaterThan(50);
});

/** Each gives what takes the place of a module's exports. */
const FIRST_RELEASE = {
  "any later change ends a kill": [
    "@/lib/flags/control/stamps",
    () => ({ timeOf: (stored) => Math.max(Date.now(), stored.time + 1) }),
    "nobody meant to lift its kill",
  ],
  "a file may lift any kill that it has seen": [
    "@/lib/flags/control/checkout",
    () => ({ meansToLift: () => true }),
    "lifted unmeant",
  ],
  "apply takes out the kill of a renamed flag": [
    "@/lib/flags/control/checkout",
    ({ meansToLift }) => ({
      isLeftBehind: () => false,
      meansToLift: (checkout, stored, key) =>
        !checkout.isFlag(key) || meansToLift(checkout, stored, key),
    }),
    "lifted unmeant",
  ],
  "a store's rules replace the bundled kills too": [
    "@/lib/flags/engine/merge",
    () => ({
      stateInForce: (bundled, stored) =>
        stored.environments.production ? stored : bundled,
    }),
    "nobody meant to lift its kill",
  ],
};

afterEach(() => {
  for (const [path] of Object.values(FIRST_RELEASE)) vi.doUnmock(path);
});

test.each(Object.entries(FIRST_RELEASE))(
  "that fails under the first release's rule: %s",
  async (_, [path, replace, words]) => {
    vi.doMock(path, async (load) => {
      const original = await load();
      return { ...original, ...replace(original) };
    });
    await expect(explore({ endOnFailure: true })).rejects.toThrow(words);
  },
);
