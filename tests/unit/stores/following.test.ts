import fc from "fast-check";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { fail, flag, never } from "../../support/flags";
import { loadRuntime, memoryStore, stateText } from "../../support/runtime";

const FLAGS = [
  flag("a", { defaultValue: true }),
  flag("b", { defaultValue: true }),
];
const KILL_A = stateText({ a: { enabled: false } });
const KILL_B = stateText({ b: { enabled: false } });

const after = (ms, text) =>
  new Promise((resolve) => setTimeout(resolve, ms, text));
const pass = (ms) => vi.advanceTimersByTimeAsync(ms);

async function follow(read, rules?, more = {}) {
  const name = crypto.randomUUID();
  const store = { name, read: vi.fn(read), pollMs: 100, ...more };
  return { store, ...(await loadRuntime(FLAGS, { config: { store }, rules })) };
}

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

test("importing starts no timer and no read", async () => {
  const { store } = await follow(async () => KILL_A);
  expect([vi.getTimerCount(), store.read.mock.calls.length]).toEqual([0, 0]);
});

test("a cold start waits for the store, whose rules replace the bundled ones", async () => {
  const { resolveAllFlags } = await follow(() => after(500, KILL_A), {
    b: { enabled: false },
  });
  const first = [resolveAllFlags(), resolveAllFlags()];
  await pass(500);
  expect(await Promise.all(first)).toEqual([
    { a: false, b: true },
    { a: false, b: true },
  ]);
});

test("the time that a store takes to load its code does not count against the deadline", async () => {
  const { store, getFlag } = await follow(() => after(500, KILL_A));
  const loaded = after(6_000);
  store.load = () => loaded;
  const first = getFlag("a");
  await pass(6_500);
  expect(await first).toBe(false);
});

test("with a store that hangs, the first request waits to the deadline, and no other waits", async () => {
  const { resolveAllFlags, errors } = await follow(never, {
    b: { enabled: false },
  });
  const first = resolveAllFlags();
  await pass(1_000);
  expect(await first).toEqual({ a: true, b: false });
  expect(await resolveAllFlags()).toEqual({ a: true, b: false });
  expect(errors[0].message).toMatch(
    /no answer within 1000 ms\. The bundled state stays in force\.$/,
  );
});

test.each([
  ["throws", () => fail("refused"), "refused"],
  ["is empty", async () => undefined, "it is empty"],
  ["is cut short", async () => KILL_B.slice(0, 30), "it is not valid JSON"],
  [
    "is newer",
    async () => '{ "version": 2 }',
    'it has "version": 2, and this code reads version 1',
  ],
  ["is huge", async () => KILL_B.padEnd(6_000_000), "it is over 5 MB"],
  [
    "names a key twice",
    async () => KILL_B.replace("}}}}", '},"b":{"value":true}}}}'),
    '"b" is there twice',
  ],
])(
  "a store that %s leaves the kill in force, and is reported once",
  async (_, read, words) => {
    const { store, resolveAllFlags, errors } = await follow(async () => KILL_A);
    await resolveAllFlags();
    store.read.mockImplementation(read);
    await pass(1_000);
    expect(await resolveAllFlags()).toEqual({ a: false, b: true });
    expect(errors.map(({ message }) => message)).toEqual([
      expect.stringContaining(words),
    ]);

    store.read.mockResolvedValue(KILL_B);
    await pass(100);
    expect(await resolveAllFlags()).toEqual({ a: true, b: false });
  },
);

test("a cold start on an empty store serves the bundled state, and says so", async () => {
  const { getFlag, errors } = await follow(async () => undefined, {
    a: { enabled: false },
  });
  expect(await getFlag("a")).toBe(false);
  expect(errors[0].message).toContain(
    "it is empty. Fill it with flags apply. The bundled state stays in force.",
  );
});

test("a kill holds when a store that was emptied is filled for another environment", async () => {
  const { store, getFlag } = await follow(async () => KILL_A);
  await getFlag("a");
  store.read.mockResolvedValue(
    '{ "version": 1, "environments": { "preview": {} } }',
  );
  await pass(100);
  expect(await getFlag("a")).toBe(false);
});

test("polling outlives a read that hangs, and that read's late answer is dropped", async () => {
  const { store, getFlag } = await follow(async () => stateText({}));
  await getFlag("a");
  store.read
    .mockImplementationOnce(() => after(8_000, stateText({})))
    .mockResolvedValue(KILL_A);
  await pass(5_300);
  expect(await getFlag("a")).toBe(false);
  store.read.mockImplementation(never);
  await pass(3_000);
  expect(await getFlag("a")).toBe(false);
});

test("a change that is announced during a read is not missed", async () => {
  const store = { ...memoryStore(), read: vi.fn(async () => stateText({})) };
  let announce;
  store.watch = (listener) => (announce = listener);
  const { getFlag } = await loadRuntime(FLAGS, { config: { store } });
  await getFlag("a");
  store.read
    .mockImplementationOnce(() => after(50, stateText({})))
    .mockResolvedValue(KILL_A);
  announce();
  announce();
  await pass(50);
  expect(await getFlag("a")).toBe(false);
});

test("where timers are frozen, a request starts the missed poll without waiting for it", async () => {
  const { store, getFlag } = await follow(async () => stateText({}));
  await getFlag("a");
  vi.clearAllTimers();
  store.read.mockImplementation(() => after(10, KILL_A));
  await pass(900);
  expect(await getFlag("a")).toBe(true);
  await pass(10);
  expect(await getFlag("a")).toBe(false);
});

test("a second copy of the runtime shares the first one's store", async () => {
  const first = await follow(async () => KILL_A);
  await first.getFlag("a");
  const store = { name: first.store.name, read: vi.fn() };
  const second = await loadRuntime(FLAGS, { config: { store } });
  expect(await second.getFlag("a")).toBe(false);
  expect(store.read).not.toHaveBeenCalled();
});

test("each kind of trouble within a minute is logged, and none twice", async () => {
  const log = vi.spyOn(console, "error").mockImplementation(() => {});
  const store = { name: crypto.randomUUID(), read: vi.fn(), pollMs: 100 };
  const config = { store, onError: undefined };
  const { getFlag } = await loadRuntime(FLAGS, { config });
  const refuse = async () => fail("connect ECONNREFUSED");
  for (const read of [
    refuse,
    async () => undefined,
    async () => "junk",
    refuse,
  ]) {
    store.read.mockImplementation(read);
    await getFlag("a");
    await pass(1_000);
  }
  expect(log.mock.calls.flat()).toEqual([
    expect.stringContaining("ECONNREFUSED"),
    expect.stringContaining("it is empty"),
    expect.stringContaining("it is not valid JSON"),
  ]);
  log.mockRestore();
});

describe("a process that thaws an hour after a kill", () => {
  /** The clock jumps, and no timer runs. */
  function freeze() {
    const now = performance.now.bind(performance);
    vi.stubGlobal("performance", { now: () => now() + 3_600_000 });
  }
  afterEach(() => void vi.unstubAllGlobals());

  test.each([
    ["the request comes first", 0],
    ["the overdue poll comes first", 100],
  ])("waits for the store, if %s", async (_, ms) => {
    const { store, getFlag } = await follow(async () => stateText({}));
    await getFlag("a");
    store.read.mockImplementation(() => after(200, KILL_A));
    freeze();
    await pass(ms);
    const first = [getFlag("a"), getFlag("a")];
    await pass(400);
    expect(await Promise.all(first)).toEqual([false, false]);
  });

  test("waits for the store, if only the date has moved, as in a suspended machine", async () => {
    const { store, getFlag } = await follow(async () => stateText({}));
    await getFlag("a");
    store.read.mockResolvedValue(KILL_A);
    vi.setSystemTime(Date.now() + 3_600_000);
    expect(await getFlag("a")).toBe(false);
  });

  test("waits for the store, though the date was set back", async () => {
    const { store, getFlag } = await follow(async () => stateText({}));
    await getFlag("a");
    store.read.mockResolvedValue(KILL_A);
    freeze();
    vi.setSystemTime(Date.now() - 86_400_000);
    expect(await getFlag("a")).toBe(false);
  });

  test("does not trust an answer that was on its way when it froze", async () => {
    const { store, getFlag } = await follow(async () => stateText({}));
    await getFlag("a");
    store.read
      .mockImplementationOnce(() => after(50, stateText({})))
      .mockImplementation(() => after(50, KILL_A));
    await pass(110);
    freeze();
    await pass(40);
    const first = getFlag("a");
    await pass(100);
    expect(await first).toBe(false);
  });

  test("asks again if its old connection has died", async () => {
    const { store, getFlag } = await follow(async () => stateText({}));
    await getFlag("a");
    store.read
      .mockRejectedValueOnce(new Error("other side closed"))
      .mockResolvedValue(KILL_A);
    freeze();
    expect(await getFlag("a")).toBe(false);
  });

  test("waits only to the deadline, and only once, for a store that hangs", async () => {
    const { store, getFlag } = await follow(async () => KILL_A);
    await getFlag("a");
    store.read.mockImplementation(never);
    freeze();
    const first = getFlag("a");
    await pass(1_000);
    expect(await first).toBe(false);
    for (let second = 0; second < 20; second++) {
      expect(await getFlag("a")).toBe(false);
      await pass(1_000);
    }
  });
});

describe("a process with no requests", () => {
  const metered = () => ({ metered: true, watch: vi.fn(), close: vi.fn() });

  test("closes a metered store after ten polls, and its next request waits for it", async () => {
    const { store, getFlag } = await follow(
      async () => stateText({}),
      {},
      metered(),
    );
    await getFlag("a");
    await pass(86_400_000);
    expect(store.read).toHaveBeenCalledTimes(11);
    expect(store.close).toHaveBeenCalledOnce();

    store.read.mockImplementation(() => after(50, KILL_A));
    const first = getFlag("a");
    await pass(50);
    expect(await first).toBe(false);
    expect(store.watch).toHaveBeenCalledTimes(2);
  });

  test("keeps polling any other store", async () => {
    const { store, getFlag } = await follow(async () => KILL_A);
    await getFlag("a");
    await pass(10_000);
    expect(store.read).toHaveBeenCalledTimes(101);
  });

  test("keeps polling a metered store for openFlags, whose reads cannot wait", async () => {
    const { store } = await follow(async () => stateText({}), {}, metered());
    const flags = await (await import("@/lib/flags/live")).openFlags();
    await pass(10_000);
    store.read.mockResolvedValue(KILL_A);
    await pass(100);
    expect(flags.get("a")).toBe(false);
    flags.close();
  });

  test("never serves a state that is more than a poll old, whatever the gaps", async () => {
    let changedAt;
    const read = async () => (performance.now() >= changedAt ? KILL_A : KILL_B);
    const gaps = fc.array(fc.integer({ min: 0, max: 3_000 }), {
      maxLength: 12,
    });
    await fc.assert(
      fc.asyncProperty(gaps, fc.nat(10_000), async (waits, delay) => {
        changedAt = performance.now() + delay;
        const { getFlag } = await follow(read, {}, metered());
        for (const ms of waits) {
          await pass(ms);
          const lateness = performance.now() - changedAt;
          const isOn = await getFlag("a");
          if (lateness < 0 || lateness > 100) expect(isOn).toBe(lateness < 0);
        }
      }),
      { seed: 1, numRuns: 40 },
    );
  });
});

test.each([
  [30_000, 30_000],
  [3_600_000, 60_000],
  [Number.NaN, 100],
])(
  "a store that asks for a pause of %i ms gets %i, whatever requests come",
  async (retryAfterMs, pauseMs) => {
    const { store, getFlag } = await follow(async () => {
      throw Object.assign(new Error("it answered 429"), { retryAfterMs });
    });
    await getFlag("a");
    store.read.mockResolvedValue(KILL_A);
    await pass(pauseMs - 1);
    expect(await getFlag("a")).toBe(true);
    expect(store.read).toHaveBeenCalledOnce();
    await pass(1);
    expect(await getFlag("a")).toBe(false);
  },
);
