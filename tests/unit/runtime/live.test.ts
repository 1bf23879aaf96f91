import "reflect-metadata";
import { once } from "node:events";
import { Module } from "@nestjs/common";
import { NestFactory } from "@nestjs/core";
import express from "express";
import { expect, onTestFinished, test, vi } from "vitest";
import { z } from "zod";
import { rollout } from "@/lib/flags/kit";
import { fail, flag } from "../../support/flags";
import { loadRuntime, memoryStore, user } from "../../support/runtime";

const handWritten = flag("by-hand", { decide: () => true });
const FLAGS = [
  flag("search", { defaultValue: true }),
  flag("page-size", { schema: z.number(), defaultValue: 20 }),
  flag("ramped", { decide: rollout(40) }),
  handWritten,
  flag("child", { requires: [handWritten] }),
];

async function open(rules = {}) {
  const store = memoryStore(rules);
  const runtime = await loadRuntime(FLAGS, { config: { store } });
  const { openFlags } = await import("@/lib/flags/live");
  const live = await openFlags();
  onTestFinished(live.close);
  return { ...runtime, live, store, openFlags };
}

test("a flag that was taken once follows the store", async () => {
  const { live, store } = await open({ "page-size": { value: 50 } });
  const { search } = live.flags;
  expect({ ...live.flag("page-size") }).toEqual({
    value: 50,
    fallback: 20,
    enabled: true,
    rollout: undefined,
  });
  expect(live.allEnabled(["search", "page-size"])).toBe(true);

  await store.publish({ search: { enabled: false, rollout: 25 } });
  expect({ ...search }).toEqual({
    value: false,
    fallback: true,
    enabled: false,
    rollout: 25,
  });
  expect(live.get("page-size")).toBe(20);
  expect(live.allEnabled(["search", "page-size"])).toBe(false);
});

test("isRolledOutFor agrees with the resolver", async () => {
  const { live, resolveAllFlags } = await open({
    search: { rollout: 30, users: [1, 2, 3] },
  });
  for (let id = 0; id < 300; id++) {
    const { search, ramped } = await resolveAllFlags(user(id));
    expect([
      live.isRolledOutFor("search", id),
      live.isRolledOutFor("ramped", id),
    ]).toEqual([search, ramped]);
  }
});

test.each(["by-hand", "child", "ramped"])(
  "get refuses %s, which needs a context",
  async (key) => {
    const { live } = await open();
    expect(() => live.get(key)).toThrow(
      `"${key}" needs a context. Use getFlag("${key}", context).`,
    );
  },
);

test("subscribers hear of changes until they stop, even beside one that throws", async () => {
  const { live, store, errors } = await open();
  const seen = [];
  live.subscribe(() => fail("boom"));
  const stop = live.subscribe(() => seen.push(live.get("page-size")));
  await store.publish({ "page-size": { value: 1 } });
  stop();
  await store.publish({ "page-size": { value: 2 } });
  expect(seen).toEqual([1]);
  expect(errors[0].message).toBe("a subscriber failed: boom");
});

test("subscribers hear when a time window opens", async () => {
  vi.useFakeTimers({ now: Date.parse("2027-01-10T08:59:59Z") });
  onTestFinished(() => void vi.useRealTimers());
  const { live } = await open({
    "page-size": { value: 5, from: "2027-01-10T09:00:00Z" },
  });
  const seen = [];
  live.subscribe(() => seen.push(live.get("page-size")));
  await vi.advanceTimersByTimeAsync(1_000);
  expect(seen).toEqual([5]);
});

test("the store closes with its last client", async () => {
  const { live, store, openFlags } = await open();
  const close = (store.close = vi.fn());
  const second = await openFlags();
  live.close();
  live.close();
  expect(close).not.toHaveBeenCalled();
  second.close();
  expect(close).toHaveBeenCalledTimes(1);
});

test("an Express route stops serving a feature when it is killed", async () => {
  const { live, store } = await open();
  const server = express()
    .get("/search", (_, response) =>
      response.sendStatus(live.get("search") ? 200 : 404),
    )
    .listen(0, "127.0.0.1");
  onTestFinished(() => void server.close());
  await once(server, "listening");
  const status = async () =>
    (await fetch(`http://127.0.0.1:${server.address().port}/search`)).status;
  expect(await status()).toBe(200);
  await store.publish({ search: { enabled: false } });
  expect(await status()).toBe(404);
});

test("NestJS injects an implementation that a flag chooses on each call", async () => {
  const { store, openFlags } = await open();
  const [fullText, prefix] = [
    { find: () => "full text" },
    { find: () => "prefix" },
  ];
  class SearchModule {}
  Module({
    providers: [
      { provide: "flags", useFactory: openFlags },
      {
        provide: "search",
        inject: ["flags"],
        useFactory: (flags) => ({
          find: () => (flags.get("search") ? fullText : prefix).find(),
        }),
      },
    ],
  })(SearchModule);
  const app = await NestFactory.createApplicationContext(SearchModule, {
    logger: false,
  });
  expect(app.get("search").find()).toBe("full text");
  await store.publish({ search: { enabled: false } });
  expect(app.get("search").find()).toBe("prefix");
  app.get("flags").close();
  await app.close();
});

test("a flag follows a rule that comes and goes, and so does one that requires it", async () => {
  const parent = flag("parent", { defaultValue: true });
  const child = flag("child", { defaultValue: true, requires: [parent] });
  const store = memoryStore({});
  const { resolveAllFlags } = await loadRuntime([parent, child], {
    config: { store },
  });
  const served = [Object.values(await resolveAllFlags())];
  for (const rule of [
    { enabled: false },
    undefined,
    { value: false },
    undefined,
  ]) {
    await store.publish({ parent: rule });
    served.push(Object.values(await resolveAllFlags()));
  }
  expect(served.join(" ")).toBe(
    "true,true false,false true,true false,false true,true",
  );
});
