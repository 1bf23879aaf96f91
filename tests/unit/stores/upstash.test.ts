import { Redis } from "@upstash/redis";
import {
  afterAll,
  beforeAll,
  beforeEach,
  describe,
  expect,
  test,
  vi,
} from "vitest";
import { isUnreadable, readStore, UNREADABLE } from "@/lib/flags/engine/store";
import { redisStore } from "@/lib/flags/stores/redis";
import { SWAP } from "@/lib/flags/stores/redis-scripts";
import { upstashStore } from "@/lib/flags/stores/upstash";
import { SECRET } from "../../../scripts/databases/server";
import { READ_TOKEN, startUpstash } from "../../../scripts/databases/upstash";
import { REDIS } from "../../../scripts/programs";
import { closing, eventually, replace } from "../../support/stores";

const KEY = "bunting:state";
const SHA1_OF_ONE = "fe05bcdcdc4928012781a5f1a2a77cbb5398e106";

describe.skipIf(!REDIS)("Upstash's API, before a real Redis", () => {
  let bridge;
  beforeAll(async () => void (bridge = await startUpstash()));
  beforeEach(() => bridge.empty());
  afterAll(() => bridge?.dispose());

  test.each([
    ["as it comes", {}],
    ["with no pipeline", { enableAutoPipelining: false }],
    ["in base64", { responseEncoding: "base64" }],
  ])("the official client, %s, gets the same answers", async (_, options) => {
    const official = (token) =>
      new Redis({ url: bridge.url, token, enableTelemetry: false, ...options });
    const [client, store] = [official(SECRET), bridge.open()];
    expect([await client.get(KEY), await readStore(store)]).toEqual([
      null,
      undefined,
    ]);
    await replace(store, "one");
    expect(await client.get(KEY)).toBe("one");
    expect(await client.eval(SWAP, [KEY], ["zoë 🎌", SHA1_OF_ONE])).toBe(
      "announced",
    );
    expect(await client.eval(SWAP, [KEY], ["stale", SHA1_OF_ONE])).toBe(
      "stale",
    );
    expect([await client.get(KEY), await readStore(store)]).toEqual([
      "zoë 🎌",
      "zoë 🎌",
    ]);
    await expect(client.lpush(KEY, "x")).rejects.toThrow("WRONGTYPE");
    await expect(official("wrong").get(KEY)).rejects.toThrow("WRONGPASS");
    await expect(official(READ_TOKEN).set(KEY, "x")).rejects.toThrow("NOPERM");
  });

  test("an unchanged poll is one small request, and a write sends only the new document", async () => {
    const store = bridge.open();
    const large = "x".repeat(1_000_000);
    await replace(store, large);
    await readStore(store);
    bridge.traffic.length = 0;
    expect(await readStore(store)).toHaveLength(1_000_000);
    expect(await store.write("small", large)).toBe(true);
    expect(
      bridge.traffic.map(({ sent, received }) => sent + received < 1_000),
    ).toEqual([true, true]);
  });

  test("it echoes the sync token, so that it reads its own writes", async () => {
    const store = bridge.open();
    bridge.traffic.length = 0;
    await replace(store, "one");
    await readStore(store);
    const [first, write, read] = bridge.traffic.map(
      ({ syncToken }) => syncToken,
    );
    expect([first, read - write]).toEqual([undefined, 1]);
  });

  test("a read-only token reads and cannot write, and a wrong one is named", async () => {
    await bridge.put("one");
    const open = (token) => upstashStore({ url: bridge.url, token });
    expect(await readStore(open(READ_TOKEN))).toBe("one");
    await expect(replace(open(READ_TOKEN), "two")).rejects.toThrow(
      "it answered 400 (NOPERM",
    );
    await expect(readStore(open("s3same"))).rejects.toThrow(
      /^it answered 401 \(WRONGPASS invalid or missing auth token\)$/,
    );
  });

  test("a key of another type is named, and can be replaced", async () => {
    await bridge.node.cli("lpush", KEY, "a");
    const store = bridge.open();
    const error = await readStore(store).catch((error) => error);
    expect([isUnreadable(error), error.message]).toEqual([
      true,
      "its key holds another type than a string",
    ]);
    expect(await store.write("one", UNREADABLE)).toBe(true);
    expect(await readStore(store)).toBe("one");
  });

  test("a process that has a socket to the same Redis hears of its writes", async () => {
    const [listener, onChange] = [
      closing(redisStore(bridge.node.url)),
      vi.fn(),
    ];
    listener.watch(onChange);
    await readStore(listener);
    await replace(bridge.open(), "one");
    await eventually(() => expect(onChange).toHaveBeenCalled());
  });
});
