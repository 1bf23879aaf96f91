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
      { key: "billing/eu/vat", value: 21.5, reason: "STATIC" },
      { key: "billing/seats", value: 5, reason: "STATIC" },
      { key: "export", value: false, reason: "TARGETING_MATCH" },
      { key: "model", value: "small", reason: "STATIC" },
    ],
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
  });
});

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
