import { once } from "node:events";
import type { Server } from "node:http";
import type { AddressInfo } from "node:net";
import express, { type Express, type RequestHandler } from "express";
import { afterAll, expect, test } from "vitest";
import { z } from "zod";
import { formats } from "@/lib/flags/codegen/formats";
import { createFlagsClient, type Client } from "./client";
import { catalog, flag } from "./flags";
import { run } from "./generated";

const servers: Server[] = [];
afterAll(() =>
  servers.forEach((server) => server.close().closeAllConnections()),
);

async function listen(app: Express): Promise<string> {
  const server = app.listen(0, "127.0.0.1");
  servers.push(server);
  await once(server, "listening");
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

/** A server that gives each of these answers in turn. */
function answering(...answers: RequestHandler[]): Promise<string> {
  return listen(
    express().use((...args: Parameters<RequestHandler>) =>
      answers.shift()?.(...args),
    ),
  );
}

const json =
  (body: unknown): RequestHandler =>
  (_, response) =>
    void response.json(body);
const status =
  (code: number): RequestHandler =>
  (_, response) =>
    void response.sendStatus(code);
const GOOD = { beta: true, billing: { seats: 9 } };

test("it asks for its group with the hash, the token and the context", async () => {
  let asked: unknown;
  const url = await answering(({ path, query, headers }, response) => {
    asked = { path, context: query.context, ...headers };
    response.json({ seats: 9 });
  });
  const client = createFlagsClient({
    url: `${url}/api/flags/`,
    group: "billing",
    token: "secret",
  });

  expect(await client.read({ context: { targetingKey: "é&1" } })).toEqual({
    values: { seats: 9 },
    source: "server",
    fallbacks: {},
  });
  expect(asked).toMatchObject({
    path: "/api/flags/flags/billing",
    context: '{"targetingKey":"é&1"}',
    authorization: "Bearer secret",
    "x-accept-flaggroup-hash": expect.stringMatching(/^[\da-f]{40}$/),
  });
});

test.each<[string, string, RequestHandler]>([
  ["a 409", "hash-mismatch", status(409)],
  ["a 500", "bad-reply", status(500)],
  [
    "a page of HTML",
    "bad-reply",
    (_, response) => void response.send("<html>"),
  ],
  ["null", "bad-reply", json(null)],
  [
    "a body that never ends",
    "timeout",
    (_, response) => void response.write("{"),
  ],
  ["a dropped connection", "network", ({ socket }) => void socket.destroy()],
])(
  "after %s it serves the fallback over the defaults, or the last good values",
  async (_name, reason, failure) => {
    const url = await answering(failure, json(GOOD), failure);
    const client = createFlagsClient({
      url,
      fallback: { beta: true },
      timeoutMs: 750,
    });

    expect(await client.read()).toMatchObject({
      values: { beta: true, billing: { seats: 5 } },
      source: "defaults",
      error: { reason },
      fallbacks: {
        beta: { source: "fallback" },
        "billing/seats": { source: "defaults" },
      },
    });
    await client.read();
    expect(await client.read()).toMatchObject({
      values: GOOD,
      source: "last-good",
      error: { reason },
    });
  },
);

test.each([{ seats: 0 }, { seats: "9" }, {}, null])(
  "with %j for a group, the other flags still count",
  async (billing) => {
    const client = createFlagsClient({
      url: await answering(json({ beta: true, billing })),
    });
    const { values, fallbacks } = await client.read();
    expect(values).toEqual({ beta: true, billing: { seats: 5 } });
    expect(fallbacks).toEqual({
      "billing/seats": {
        reason: "invalid-value",
        source: "defaults",
        message: expect.stringContaining('"billing/seats": '),
      },
    });
  },
);

test("an optional flag that the server leaves out is undefined, and no failure", async () => {
  const generated = run<{ createFlagsClient: typeof createFlagsClient }>(
    await formats.client.generate(
      catalog(flag("note", z.string().optional(), "Hi")),
    ),
  );
  const client = generated.createFlagsClient({
    url: await answering(json({})),
  });
  expect(await client.read()).toEqual({
    values: { note: undefined },
    source: "server",
    fallbacks: {},
  });
});

test.each([
  [{ context: { targetingKey: "1" } }, { context: { targetingKey: "2" } }],
  [{ headers: { cookie: "user=1" } }, { headers: { cookie: "user=2" } }],
])("the last good values of %j never go to %j", async (one, other) => {
  const client = createFlagsClient({
    url: await answering(json(GOOD), status(500), status(500)),
  });
  await client.read(one);
  expect((await client.read(other)).values).toEqual({
    beta: false,
    billing: { seats: 5 },
  });
  expect((await client.read(one)).values).toEqual(GOOD);
});

test("the Express middleware gives each request its flags, and an outage fails none", async () => {
  const { flagsMiddleware } = run<{
    flagsMiddleware(client: Client, options: object): RequestHandler;
  }>(await formats.express.generate([]));
  const asked: unknown[] = [];
  const url = await answering(({ query, headers }, response) => {
    asked.push(query.context, headers.cookie, headers["x-other"]);
    response.json(GOOD);
  }, status(503));
  const heard: string[] = [];
  const middleware = flagsMiddleware(createFlagsClient({ url }), {
    context: () => ({ targetingKey: "u_1" }),
    forward: ["Cookie"],
    onFallback: ({ source }: { source: string }) => heard.push(source),
  });
  const service = await listen(
    express().use(
      middleware,
      (_, response) => void response.json(response.locals.flags),
    ),
  );
  const get = async (): Promise<unknown> =>
    (
      await fetch(service, { headers: { cookie: "a=1", "x-other": "2" } })
    ).json();

  expect([await get(), await get()]).toEqual([GOOD, GOOD]);
  expect(asked).toEqual(['{"targetingKey":"u_1"}', "a=1", undefined]);
  expect(heard).toEqual(["last-good"]);
});
