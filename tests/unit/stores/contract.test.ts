// What every store must do. To try one of your own, add it to STORES.

import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Pool } from "pg";
import {
  afterAll,
  beforeAll,
  beforeEach,
  describe,
  expect,
  onTestFinished,
  test,
  vi,
} from "vitest";
import { isUnreadable, readStore, UNREADABLE } from "@/lib/flags/engine/store";
import { fileStore } from "@/lib/flags/stores/file";
import { postgresStore } from "@/lib/flags/stores/postgres";
import { DATABASES, HAS_DATABASES } from "../../../scripts/databases/all";
import { startPostgres } from "../../../scripts/databases/postgres";
import { scratchFolder } from "../../support/app";

async function startFile() {
  const folder = scratchFolder();
  return {
    open: () => fileStore(join(folder.dir, "state.json")),
    put: (text) => folder.write({ "state.json": text }),
    empty: () => folder.remove("state.json"),
    dispose: () => folder.remove(),
  };
}

async function startPool() {
  const postgres = await startPostgres();
  const pool = new Pool({ connectionString: postgres.env.FLAGS_STORE_URL });
  pool.on("error", () => {});
  const query = async (text, values) => (await pool.query(text, values)).rows;
  return {
    ...postgres,
    open: () => postgresStore({ query }),
    dispose: () => pool.end().then(postgres.dispose),
  };
}

const STORES = [
  { name: "a file", start: startFile, pushes: true },
  ...DATABASES,
  { name: "the app's own pool", start: startPool, pushes: false },
];

describe.skipIf(!HAS_DATABASES).each(STORES)("$name", ({ start, pushes }) => {
  let service;
  beforeAll(async () => void (service = await start()));
  beforeEach(() => service.empty());
  afterAll(() => service?.dispose());

  /** A store as another process would have it: it shares nothing but the backend. */
  function open() {
    const store = service.open();
    onTestFinished(() => store.close?.());
    return store;
  }

  test("has the same name in every process, with no secret in it", () => {
    expect(open().name).toBe(open().name);
    expect(open().name).not.toMatch(/s3same/);
  });

  test("gives undefined while it is empty, and then the very text that was written", async () => {
    const text = `{ "zoë 🎌": "'); -- $1 \\\\ \\u0000 ]]" }\r\n`;
    const [reader, writer] = [open(), open()];
    expect(await readStore(reader)).toBeUndefined();
    expect(await writer.write(text, undefined)).toBe(true);
    expect([await readStore(reader), await readStore(reader)]).toEqual([
      text,
      text,
    ]);
  });

  test("writes only over what was expected", async () => {
    const [ours, theirs] = [open(), open()];
    expect(await ours.write("one", "never there")).toBe(false);
    expect(await readStore(theirs)).toBeUndefined();
    expect(await ours.write("one", undefined)).toBe(true);
    expect(await theirs.write("two", undefined)).toBe(false);

    expect(await readStore(ours)).toBe("one");
    expect(await theirs.write("two", "one")).toBe(true);
    expect(await ours.write("three", "one")).toBe(false);
    expect(await readStore(ours)).toBe("two");
  });

  test("sees an edit by hand, and that it was emptied", async () => {
    const store = open();
    await store.write("one", undefined);
    await readStore(store);
    await service.put("by hand");
    expect(await readStore(store)).toBe("by hand");
    await service.empty();
    expect(await store.write("two", "by hand")).toBe(false);
    expect(await readStore(store)).toBeUndefined();
  });

  test("loses nothing to twenty writers at once", async () => {
    const letters = [..."abcdefghijklmnopqrst"];
    await Promise.all(
      letters.map(async (letter) => {
        const store = open();
        // On a busy machine, twenty handshakes at once can outlast a read's patience.
        const read = () => store.read(new AbortController().signal);
        let text;
        do text = await read();
        while (!(await store.write((text ?? "") + letter, text)));
      }),
    );
    expect([...(await readStore(open()))].sort()).toEqual(letters);
  });

  test("holds 5 MB, and lets more be replaced, once", async () => {
    const store = open();
    const largest = '"a":1,  '.repeat((5 * 1024 * 1024) / 8);
    expect(await store.write(largest, undefined)).toBe(true);
    expect((await readStore(store)) === largest).toBe(true);

    await service.put(largest.repeat(3));
    const error = await readStore(store).catch((error) => error);
    expect(error.message).toContain("it is over 5 MB");
    expect(isUnreadable(error)).toBe(true);
    expect(await open().write("mended", UNREADABLE)).toBe(true);
    expect(await store.write("too late", UNREADABLE)).toBe(false);
    expect(await readStore(store)).toBe("mended");
  });

  test("works again after it was closed", async () => {
    const store = open();
    await store.write("one", undefined);
    store.close?.();
    expect(await readStore(store)).toBe("one");
  });

  if (pushes) {
    test("announces another's write, until it is closed", async () => {
      const [store, witness, writer] = [open(), open(), open()];
      const [onChange, onWitnessed] = [vi.fn(), vi.fn()];
      store.watch(onChange);
      witness.watch(onWitnessed);
      await Promise.all([readStore(store), readStore(witness)]);
      await writer.write("one", undefined);
      await vi.waitFor(() => expect(onChange).toHaveBeenCalled(), 20_000);

      store.close();
      await sleep(50);
      onChange.mockClear();
      onWitnessed.mockClear();
      await writer.write("two", "one");
      await vi.waitFor(() => expect(onWitnessed).toHaveBeenCalled(), 20_000);
      expect(onChange).not.toHaveBeenCalled();
    });
  }
});
