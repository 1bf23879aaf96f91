import { afterEach, expect, test, vi } from "vitest";
import { z } from "zod";
import { formats } from "@/lib/flags/codegen/formats";
import { flag } from "../codegen/flags";
import { FLAGS, loadApi, PUBLIC, TOKEN } from "./api";

afterEach(() => void vi.unstubAllEnvs());

type Api = Awaited<ReturnType<typeof loadApi>>;

/** The status, headers and body of a reply from every route. */
async function everyReply({ get, ofrep }: Api, headers = {}) {
  const keys = [
    "export",
    "model",
    "billing/margin",
    "internal/host",
    "unlisted",
  ];
  const paths = [
    ...[
      "/flags",
      "/flags?format=env",
      "/flags?format=plain",
      "/flags/billing",
      "/flags/internal",
    ],
    ...keys.map((key) => `/flag/${key}`),
    ...["hash", ...Object.keys(formats)].map((name) => `/type/${name}`),
  ];
  const responses = [
    ...paths.map((path) => get(path, headers)),
    ...["", ...keys].map((key) =>
      ofrep(key, { targetingKey: "u_vip" }, headers),
    ),
  ];
  return Promise.all(
    (await Promise.all(responses)).map(async (response) => ({
      status: response.status,
      headers: Object.fromEntries(response.headers),
      body: await response.text(),
    })),
  );
}

test("to an anonymous caller, an app with server-only flags is the same as one without", async () => {
  const open = FLAGS.filter(({ client }) => client);
  const rules = { export: { users: ["u_vip"] } };
  const clientFlagKeys = [...open.map(({ key }) => key), "billing/margin"];
  const withSecrets = await loadApi(
    [...FLAGS, flag("unlisted", z.int(), 1, PUBLIC)],
    { rules, clientFlagKeys },
  );
  // What a caller with the token was sent must not linger for the next one.
  await everyReply(withSecrets, TOKEN);

  const replies = await everyReply(withSecrets);
  expect(replies).toEqual(await everyReply(await loadApi(open, { rules })));
  expect(JSON.stringify(replies)).not.toMatch(/u_vip|sk-1|apiKey|db\.internal/);
  expect(
    new Set(replies.map(({ headers }) => headers["cache-control"])),
  ).toEqual(new Set(["private, no-store, no-transform"]));
});

test.each([
  [{ authorization: "Bearer s3cret" }, 200],
  [{ authorization: "bearer  s3cret" }, 200],
  [{ "x-api-key": "s3cret", authorization: "Bearer the-app's-session" }, 200],
  [{ authorization: "Bearer s3cre" }, 401],
  [{ authorization: "Bearer s3cret1" }, 401],
  [{ authorization: "Bearer" }, 401],
  [{ "x-api-key": "S3CRET" }, 401],
  [{ authorization: "Basic czNjcmV0" }, 404],
  [{}, 404],
])(
  "with FLAGS_API_TOKEN set, %j gets %i for a server-only flag",
  async (headers, status) => {
    vi.stubEnv("FLAGS_API_TOKEN", "s3cret");
    const { get } = await loadApi(FLAGS, { options: { token: undefined } });
    expect((await get("/flag/internal/host", headers)).status).toBe(status);
  },
);

test.each([undefined, ""])(
  "with FLAGS_API_TOKEN %j, no token opens anything",
  async (token) => {
    vi.stubEnv("FLAGS_API_TOKEN", token);
    const { get } = await loadApi(FLAGS, { options: { token: undefined } });
    for (const offered of ["", "undefined", "s3cret"]) {
      expect((await get("/flags", { "x-api-key": offered })).status).toBe(401);
    }
  },
);

test.each([
  ["an anonymous caller", {}, false, false],
  ["a caller with the token", TOKEN, false, true],
  ["anyone, with trustClientContext", {}, true, true],
])(
  "whether the stated context of %s is heeded",
  async (_name, headers, trustClientContext, isHeeded) => {
    const { json, ofrep } = await loadApi(FLAGS, {
      options: { trustClientContext },
    });
    const context = { targetingKey: "1", plan: "pro" };
    expect(
      await json(`/flag/export?context=${JSON.stringify(context)}`, headers),
    ).toBe(isHeeded);
    expect((await (await ofrep("export", context, headers)).json()).value).toBe(
      isHeeded,
    );
  },
);

test("trustClientContext opens no server-only flag", async () => {
  const { ofrep } = await loadApi(FLAGS, {
    options: { trustClientContext: true },
  });
  expect((await ofrep("internal/host", { targetingKey: "1" })).status).toBe(
    404,
  );
});

test("only a listed origin gets CORS headers, and on every kind of reply", async () => {
  const origin = "https://shop.example";
  const { send, get, ofrep } = await loadApi(FLAGS, {
    options: { allowedOrigins: [origin] },
  });
  const etag = (await ofrep("")).headers.get("etag");
  const replies = (from: string) =>
    Promise.all([
      send("/flags", { method: "OPTIONS", headers: { origin: from } }),
      get("/flags", { origin: from }),
      ofrep("", {}, { origin: from, "if-none-match": etag }),
      get("/flags", { origin: from, "x-api-key": "wrong" }),
      get("/flags", { origin: from, "x-accept-flaggroup-hash": "old" }),
    ]);

  const allowed = await replies(origin);
  expect(allowed.map(({ status }) => status)).toEqual([
    204, 200, 304, 401, 409,
  ]);
  for (const { headers } of allowed) {
    expect(Object.fromEntries(headers)).toMatchObject({
      vary: "origin",
      "access-control-allow-origin": origin,
      "access-control-allow-headers": expect.stringContaining(
        "if-none-match, x-accept-flaggroup-hash",
      ),
      "access-control-expose-headers": "etag, retry-after, x-flaggroup-hash",
    });
  }
  for (const other of [
    "https://shop.example.org",
    "http://shop.example",
    "null",
  ]) {
    const names = (await replies(other)).flatMap(({ headers }) => [
      ...headers.keys(),
    ]);
    expect(names.filter((name) => name.startsWith("access-control"))).toEqual(
      [],
    );
  }
});

test.each([
  "*",
  "null",
  "shop.example",
  "https://shop.example/",
  "https://*.example",
])("the origin %j is refused when the handler is made", async (origin) => {
  await expect(
    loadApi(FLAGS, { options: { allowedOrigins: [origin] } }),
  ).rejects.toThrow(
    `allowedOrigins has "${origin}". List each site as "https://example.com"`,
  );
});

const sized = (bytes: number) => `{"pad":"${"x".repeat(bytes - 10)}"}`;
const nested = (depth: number) =>
  `${'{"a":'.repeat(depth)}1${"}".repeat(depth)}`;

test.each([
  ["64 KB", 200, sized(65_536)],
  ["a byte more", 413, sized(65_537)],
  ["fewer characters, but more bytes", 413, `"${"é".repeat(40_000)}"`],
  ["32 levels", 200, nested(32)],
  ["33 levels", 400, nested(33)],
  ["30,000 levels", 400, "[".repeat(30_000) + "]".repeat(30_000)],
])("a body of %s gets %i", async (_name, status, body) => {
  const { send } = await loadApi();
  expect(
    (await send("/ofrep/v1/evaluate/flags", { method: "POST", body })).status,
  ).toBe(status);
});

test("a body that never ends is turned down at the limit", async () => {
  const { send } = await loadApi();
  const body = new ReadableStream({
    pull: (stream) => stream.enqueue(new Uint8Array(1024)),
  });
  const init = { method: "POST", body, duplex: "half" };
  expect((await send("/ofrep/v1/evaluate/flags", init)).status).toBe(413);
});
