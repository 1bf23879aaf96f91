import * as v from "valibot";
import { expect, test } from "vitest";
import { z } from "zod";
import { rollout } from "@/lib/flags/kit";
import { flag } from "../codegen/flags";
import { FLAGS, loadApi, PUBLIC, TOKEN } from "./api";
import { ofrepValidator, SPECS } from "./openapi";

test("a bulk reply has the public flags and the way to the event stream", async () => {
  const { ofrep } = await loadApi();
  expect(await (await ofrep("", { targetingKey: "1" })).json()).toEqual({
    flags: [
      { key: "billing/eu/vat", value: 21.5, reason: "STATIC", variant: "21.5" },
      { key: "billing/seats", value: 5, reason: "STATIC", variant: "5" },
      {
        key: "export",
        value: false,
        reason: "TARGETING_MATCH",
        variant: "off",
      },
      { key: "model", value: "small", reason: "STATIC", variant: "small" },
    ].map((one) => ({ ...one, metadata: {} })),
    metadata: { hasContext: true },
    eventStreams: [
      { type: "sse", endpoint: { requestUri: "/api/flags/events" } },
    ],
  });
});

test("the ETag follows the values: a new plan gets a 200, and the same request a 304", async () => {
  const { ofrep } = await loadApi();
  const ask = (plan: string, etag: unknown) =>
    ofrep("", { targetingKey: "1", plan }, { ...TOKEN, "if-none-match": etag });
  const old = (await ask("free", "")).headers.get("etag");

  const changed = await ask("pro", old);
  expect((await changed.json()).flags).toContainEqual(
    expect.objectContaining({ key: "export", value: true }),
  );
  const etag = changed.headers.get("etag");
  for (const sent of [etag, `W/${etag}`, `${old}, ${etag}`]) {
    const same = await ask("pro", sent);
    expect([same.status, same.headers.get("etag"), await same.text()]).toEqual([
      304,
      etag,
      "",
    ]);
  }
});

test.each([
  [
    "killed",
    { decide: () => true },
    { enabled: false },
    false,
    "STATIC",
    "killed",
  ],
  [
    "set for everyone",
    { decide: () => false },
    { value: true },
    true,
    "STATIC",
    "state",
  ],
  ["set for this user", {}, { users: ["1"] }, true, "TARGETING_MATCH", "state"],
  [
    "set for another user",
    {},
    { users: ["2"] },
    false,
    "TARGETING_MATCH",
    "default",
  ],
  [
    "left undecided",
    { decide: () => undefined },
    undefined,
    false,
    "TARGETING_MATCH",
    "default",
  ],
  ["rolled out", { decide: rollout(100) }, undefined, true, "SPLIT", "decide"],
  [
    "failing",
    { decide: () => Promise.reject(new Error("down")) },
    undefined,
    false,
    "UNKNOWN",
    "error",
  ],
])(
  "a flag that is %s says so",
  async (_name, fields, rule, value, reason, own) => {
    const { ofrep } = await loadApi([flag("it", z.boolean(), false, fields)], {
      rules: rule && { it: rule },
    });
    const response = await ofrep("it", { targetingKey: "1" }, TOKEN);
    expect(await response.json()).toEqual({
      key: "it",
      value,
      reason,
      variant: value ? "on" : "off",
      metadata: { reason: own },
    });
  },
);

test("errors have the protocol's shape", async () => {
  const { ofrep } = await loadApi();
  expect(await (await ofrep("nope")).json()).toMatchObject({
    key: "nope",
    errorCode: "FLAG_NOT_FOUND",
  });
  expect(await (await ofrep("export", { targetingKey: 1 })).json()).toEqual({
    key: "export",
    errorCode: "INVALID_CONTEXT",
    errorDetails:
      'The context must be an object, and its targetingKey a string: { "targetingKey": "42" }.',
    metadata: {},
  });
});

test("a body that is not JSON is a PARSE_ERROR", async () => {
  const { send } = await loadApi();
  for (const path of ["", "/export"]) {
    const response = await send(`/ofrep/v1/evaluate/flags${path}`, {
      method: "POST",
      body: "{",
    });
    expect([response.status, (await response.json()).errorCode]).toEqual([
      400,
      "PARSE_ERROR",
    ]);
  }
});

test.each([
  ["z.number()", z.number(), 1, "1.0"],
  ["a number below 0", z.number(), -3, "-3.0"],
  ["a narrow range", z.number().min(0).max(0.3), 0, "0.0"],
  ["a nullable number", z.number().nullable(), 2, "2.0"],
  ["listed fractions", z.literal([1, 1.25]), 1, "1.0"],
  ["a fraction", z.number(), 1.5, "1.5"],
  ["a huge number", z.number(), 1e21, "1e+21"],
  ["z.int()", z.int(), 1, "1"],
  ["z.number().int()", z.number().int().optional(), 1, "1"],
  ["listed integers", z.literal([1, 2]), 1, "1"],
  ["digits as text", z.string(), "1", '"1"'],
  ["Valibot's number", v.number(), 1, "1.0"],
  ["Valibot's integer", v.pipe(v.number(), v.integer()), 1, "1"],
])(
  "%s is written as typed languages read it",
  async (_name, schema, value, text) => {
    const { ofrep } = await loadApi([flag("it", schema, value, PUBLIC)]);
    for (const key of ["it", ""]) {
      expect(await (await ofrep(key)).text()).toContain(`"value":${text}}`);
    }
  },
);

test.each([
  ["w1", "w1"],
  [7, "7"],
  [{ id: "w2" }, "w2"],
  [null, "none"],
])("the stated workspace %j has the id %s", async (workspace, id) => {
  const decide = async (context) =>
    String((await context.getWorkspace())?.id ?? "none");
  const { ofrep } = await loadApi([flag("it", z.string(), "", { decide })]);
  expect((await (await ofrep("it", { workspace }, TOKEN)).json()).value).toBe(
    id,
  );
  expect(
    (await (await ofrep("it", { workspace: [id] }, TOKEN)).json()).errorCode,
  ).toBe("INVALID_CONTEXT");
});

test("a flag that is off with its parent is a fallback if the parent failed, and static if it was killed", async () => {
  const parent = flag("parent", z.boolean(), false, {
    decide: () => Promise.reject(new Error("down")),
  });
  const flags = [
    parent,
    flag("child", z.boolean(), true, { ...PUBLIC, requires: [parent] }),
  ];
  const reasonUnder = async (rules) =>
    (await (await (await loadApi(flags, { rules })).ofrep("child")).json())
      .reason;
  expect(await reasonUnder({})).toBe("UNKNOWN");
  expect(await reasonUnder({ parent: { enabled: false } })).toBe("STATIC");
});

test("a flag that is on only because a failed parent defaults to on is a fallback", async () => {
  const parent = flag("parent", z.boolean(), true, {
    decide: () => Promise.reject(new Error("down")),
  });
  const child = flag("child", z.boolean(), true, { requires: [parent] });
  const { ofrep } = await loadApi([
    parent,
    child,
    flag("grandchild", z.boolean(), true, { ...PUBLIC, requires: [child] }),
    flag("off", z.boolean(), false, { ...PUBLIC, requires: [parent] }),
  ]);
  expect((await (await ofrep("")).json()).flags).toMatchObject([
    { key: "grandchild", value: true, reason: "UNKNOWN" },
    { key: "off", value: false, reason: "TARGETING_MATCH" },
  ]);
});

test.each([
  ["a Set", z.set(z.string()), new Set(["a"])],
  ["a Map", z.object({ by: z.map(z.string(), z.int()) }), { by: new Map() }],
  ["NaN", z.nan(), NaN],
  ["a BigInt", z.bigint(), 1n],
])("a value with %s is left out and reported", async (name, schema, value) => {
  const { ofrep, json, errors } = await loadApi([
    flag("it", schema, value, PUBLIC),
  ]);
  expect(await json("/flags")).toEqual({});
  expect(errors.at(-1).message).toBe(
    `"it": the API leaves its value out: JSON cannot hold ${name}`,
  );
  expect(await (await ofrep("it")).json()).toEqual({
    key: "it",
    reason: "STATIC",
    variant: "other",
    metadata: { isExact: false },
  });
});

test("a date is sent as text, and marked as changed", async () => {
  const { ofrep } = await loadApi([flag("it", z.date(), new Date(0), PUBLIC)]);
  expect(await (await ofrep("it")).json()).toMatchObject({
    value: "1970-01-01T00:00:00.000Z",
    metadata: { isExact: false },
  });
});

test("a provider that drops the base URL's path is served after a rewrite", async () => {
  const { handler } = await loadApi();
  const request = new Request(
    "http://app.test/ofrep/v1/evaluate/flags/billing%2Fseats",
    { method: "POST" },
  );
  expect((await (await handler(request)).json()).value).toBe(5);
});

test.each(["Bearer the-app's-session", "Bearer s3cret"])(
  "a page gets the public flags, though a proxy adds %s",
  async (authorization) => {
    const { json } = await loadApi();
    expect(await json("/flags?audience=public", { authorization })).toEqual(
      await json("/flags"),
    );
  },
);

test.skipIf(!SPECS)(
  "every kind of reply fits the OpenAPI file, and a wrong one does not",
  async () => {
    const flags = [
      ...FLAGS,
      flag("tags", z.array(z.string()), ["a"]),
      flag("unset", z.string().optional(), undefined, PUBLIC),
    ];
    const { ofrep } = await loadApi(flags, {
      rules: { export: { enabled: false } },
    });
    const { reply } = ofrepValidator();

    for (const headers of [{}, TOKEN, { "x-api-key": "wrong" }]) {
      for (const context of [{ targetingKey: "1" }, "malformed"]) {
        expect(await reply("bulk", await ofrep("", context, headers))).toEqual(
          [],
        );
        for (const { key } of [...flags, { key: "nope" }]) {
          expect(
            await reply("single", await ofrep(key, context, headers)),
            key,
          ).toEqual([]);
        }
      }
    }
    expect(
      await reply(
        "single",
        Response.json({ key: "a", value: 1, reason: "DEFAULT" }),
      ),
    ).not.toEqual([]);
  },
);
