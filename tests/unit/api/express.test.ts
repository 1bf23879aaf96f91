import { once } from "node:events";
import type { AddressInfo } from "node:net";
import express, { type RequestHandler } from "express";
import { expect, onTestFinished, test, vi } from "vitest";
import { toMiddleware } from "@/lib/flags/api/express";
import { memoryStore } from "../../support/runtime";
import { FLAGS, loadApi, TOKEN } from "./api";

async function serve(
  setup: Parameters<typeof loadApi>[1],
  ...before: RequestHandler[]
) {
  const { handler } = await loadApi(FLAGS, setup);
  const server = express()
    .use("/api/flags", ...before, toMiddleware(handler))
    .listen(0, "127.0.0.1");
  onTestFinished(() => server.close().closeAllConnections());
  await once(server, "listening");
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}/api/flags`;
}

function post(url: string, body: BodyInit) {
  const init = {
    method: "POST",
    headers: { ...TOKEN, "content-type": "application/json" },
    body,
    duplex: "half",
  };
  return fetch(`${url}/ofrep/v1/evaluate/flags/export`, init);
}

test("the config reads the request's cookies, and the reply keeps its headers", async () => {
  const url = await serve({});
  const response = await fetch(`${url}/flag/export?format=env`, {
    headers: { cookie: "user=1; plan=pro" },
  });
  expect(await response.text()).toBe("FLAG_EXPORT='true'\n");
  expect(response.headers.get("x-flaggroup-hash")).toMatch(/^[\da-f]{40}$/);
});

test.each([
  ["no parser", []],
  ["express.json()", [express.json()]],
  ["express.raw()", [express.raw({ type: "*/*" })]],
])(
  "after %s, the body is read, and held to the limits",
  async (_name, parsers) => {
    const url = await serve({}, ...parsers);
    const response = await post(
      url,
      '{"context":{"targetingKey":"1","plan":"pro"}}',
    );
    expect((await response.json()).value).toBe(true);
    expect(
      (await post(url, "[".repeat(30_000) + "]".repeat(30_000))).status,
    ).toBe(400);
    expect(
      (await post(url, new Blob([`["${"x".repeat(90_000)}"]`]).stream()))
        .status,
    ).toBe(413);
    expect((await post(url, "{}")).status).toBe(200);
  },
);

test("events arrive as they happen, and a caller that leaves frees its place", async () => {
  const store = memoryStore({});
  const url = await serve({ config: { store }, options: { maxStreams: 1 } });
  const reader = (await fetch(`${url}/events`)).body
    ?.pipeThrough(new TextDecoderStream())
    .getReader();
  await reader?.read();
  await store.publish({ export: { enabled: false } });
  expect((await reader?.read())?.value).toContain("refetchEvaluation");
  expect((await fetch(`${url}/events`)).status).toBe(429);

  await reader?.cancel();
  await vi.waitUntil(async () => (await fetch(`${url}/events`)).ok, 10_000);
});
