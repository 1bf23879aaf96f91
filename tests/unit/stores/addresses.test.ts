import { inspect } from "node:util";
import fc from "fast-check";
import { afterEach, expect, test, vi } from "vitest";
import { readStore } from "@/lib/flags/engine/store";
import { postgresStore } from "@/lib/flags/stores/postgres";
import { redisStore } from "@/lib/flags/stores/redis";
import { storeAt } from "@/lib/flags/stores/store-by-url";
import { upstashStore } from "@/lib/flags/stores/upstash";
import { urlStore } from "@/lib/flags/stores/url";

afterEach(() => void vi.unstubAllGlobals());

/** All that a log could show of a store that was made, or of the refusal to make it. */
function shownBy(create) {
  try {
    return create().name;
  } catch (error) {
    return inspect(error).replace(/\n +at .*/g, "");
  }
}

test.each([
  ["file:state.json", "file:state.json", undefined],
  [
    "https://cdn.test/a@main/state.json?sig=s3same",
    "https://cdn.test/a@main/state.json",
    undefined,
  ],
  [
    "redis://u:s3same@db.test:6380/2",
    "redis://db.test:6380/2 (bunting:state)",
    undefined,
  ],
  [
    "rediss://db.test?cluster=true&key=shop",
    "rediss://db.test (shop)",
    undefined,
  ],
  [
    "postgres://u:s3same@db.test/app?sslmode=verify-full",
    "postgres://db.test/app (bunting:state)",
    true,
  ],
  [
    "postgresql://db.test/app?user=me%40corp&password=s3same",
    "postgresql://db.test/app (bunting:state)",
    true,
  ],
  [
    "postgres://u:s3same@/app?host=/run/postgresql",
    "postgres://localhost/app (bunting:state)",
    true,
  ],
  [
    "https://eu1-a.upstash.io",
    "https://eu1-a.upstash.io/ (bunting:state)",
    true,
  ],
  [
    "upstash+http://db.test:8079?key=shop",
    "upstash+http://db.test:8079 (shop)",
    true,
  ],
])("FLAGS_STORE_URL=%s names %s", async (url, name, metered) => {
  const store = storeAt(url, "s3same");
  await store.load?.();
  expect([store.name, store.metered]).toEqual([name, metered]);
});

test("Upstash with no token says where it goes", async () => {
  await expect(
    readStore(storeAt("https://eu1-a.upstash.io", undefined)),
  ).rejects.toThrow("FLAGS_STORE_TOKEN");
});

test("a password that was not percent-encoded is never shown", () => {
  const marks = fc.string({
    unit: fc.constantFrom(..."/?#@:%=&[ 1a"),
    maxLength: 4,
  });
  const creators = fc.constantFrom(
    (rest) => redisStore(`redis://${rest}`),
    (rest) => postgresStore(`postgres://${rest}/app`),
    (rest) => storeAt(`rediss://${rest}`, undefined),
    (rest) => storeAt(`postgres://${rest}/app`, undefined),
    (rest) => storeAt(`mysql://${rest}`, undefined),
    (rest) => upstashStore({ url: `https://${rest}`, token: "t" }),
  );
  fc.assert(
    fc.property(creators, marks, marks, (create, first, second) => {
      const shown = shownBy(() =>
        create(`u:4711${first}s3same${second}@db.test:1`),
      );
      expect(shown).not.toMatch(/4711|s3same/);
    }),
    { seed: 1, numRuns: 3_000 },
  );
});

test.each(["https://u:s3same@cdn.test/", "https://cdn.test:port/?sig=s3same"])(
  "the URL store refuses %s without repeating it",
  (url) =>
    expect(shownBy(() => urlStore(url))).toMatch(/^Error: (?![^]*s3same)/),
);

test("neither a token that no header can hold nor one that a server repeats is shown", async () => {
  vi.stubGlobal("fetch", async () =>
    Response.json({ error: "bad token s3same" }, { status: 401 }),
  );
  const url = "https://db.test";
  const query = () =>
    Promise.reject(new Error("cannot use postgres://u:s3same@db.test/app"));
  const errors = await Promise.all(
    [
      urlStore(url, { token: "s3same\nmore" }),
      upstashStore({ url, token: "s3same\nmore" }),
      upstashStore({ url, token: "s3same" }),
      postgresStore({ query }),
    ].map((store) => readStore(store).catch((error) => error)),
  );
  expect(errors.map(({ message }) => message)).toEqual([
    "its token has a character that no header can hold",
    "its token has a character that no header can hold",
    "it answered 401 (bad token <token>)",
    "cannot use postgres://db.test/app",
  ]);
  expect(inspect(errors)).not.toContain("s3same");
});
