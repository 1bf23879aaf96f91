import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { z } from "zod";
import { envLines } from "@/lib/flags/api/text";
import type { FlagContext } from "@/lib/flags/kit";
import { flag } from "../codegen/flags";
import { FLAGS, loadApi, PUBLIC, TOKEN } from "./api";

test("values are nested by group, from the root, a group or one flag", async () => {
  const { json } = await loadApi();
  expect(await json("/flags")).toEqual({
    export: false,
    model: "small",
    billing: { seats: 5, eu: { vat: 21.5 } },
  });
  expect(await json("/flags/billing/", TOKEN)).toEqual({
    margin: 0.4,
    seats: 5,
    eu: { vat: 21.5 },
  });
  expect(await json("/flag/billing/eu/vat")).toBe(21.5);
  expect(await json("/flag/billing%2Fseats")).toBe(5);
  expect(await json("/flag/model", TOKEN)).toEqual({
    id: "small",
    apiKey: "sk-1",
  });
});

test("plain and env give a line for each flag", async () => {
  const { text } = await loadApi([
    ...FLAGS,
    flag("billing/note", z.string(), "it's\nnew", PUBLIC),
  ]);
  expect(await text("/flag/model?format=plain")).toBe("small");
  expect(await text("/flags/billing?format=plain")).toBe(
    'billing/note="it\'s\\nnew"\nbilling/seats=5\nbilling/eu/vat=21.5\n',
  );
  expect(await text("/flags/billing/eu?format=env")).toBe(
    "FLAG_BILLING__EU__VAT='21.5'\n",
  );
});

test("a shell that sources any values gets them back as they were, and runs nothing", () => {
  const unit = fc.constantFrom(
    ..."'\"`$\\!;&|#=* \n\r\té",
    "$(echo ran)",
    "`echo ran`",
    "'; echo ran; '",
  );
  const texts = fc.sample(fc.string({ unit }), { seed: 1, numRuns: 200 });
  const lines = envLines(
    new Map(texts.map((text, index) => [`${index}.a`, text])),
  );
  const prints = texts.map((_, index) => `printf '%s\\0' "$FLAG_${index}_A"`);
  const output = execFileSync("sh", { input: `${lines}${prints.join("\n")}` });
  expect(output.toString().split("\0")).toEqual([...texts, ""]);
  expect(envLines(new Map([["path", "a\0b"]]))).toBe("FLAG_PATH='ab'\n");
});

test("100 overlapping callers each get their own values", async () => {
  const { json } = await loadApi();
  const plans = Array.from({ length: 100 }, (_, index) =>
    index % 3 ? "free" : "pro",
  );
  const values = await Promise.all(
    plans.map((plan, id) =>
      json("/flag/export", { cookie: `user=${id}; plan=${plan}` }),
    ),
  );
  expect(values).toEqual(plans.map((plan) => plan === "pro"));
});

test("a stated context gives the user, the workspace and the visitor", async () => {
  const who = flag("who", z.unknown(), null, {
    decide: async ({ getUser, getWorkspace, visitorId }: FlagContext) => [
      await getUser?.(),
      await getWorkspace?.(),
      visitorId,
    ],
  });
  const { json } = await loadApi([who]);
  const ask = (context: object) =>
    json(`/flag/who?context=${JSON.stringify(context)}`, TOKEN);
  expect(
    await ask({
      targetingKey: "7",
      id: "8",
      plan: "pro",
      workspace: { id: 1 },
    }),
  ).toEqual([{ id: "7", plan: "pro" }, { id: 1 }, null]);
  expect(await ask({ visitorId: "v" })).toEqual([null, null, "v"]);
});

test("toContext builds the app's own context from what is stated", async () => {
  const toContext = ({ tier }: Record<string, unknown>) => ({
    getUser: () => ({ id: 1, plan: String(tier) }),
  });
  const { json } = await loadApi(FLAGS, { options: { toContext } });
  expect(await json('/flag/export?context={"tier":"pro"}', TOKEN)).toBe(true);
});

test("only the flags asked for run, and only a single read is an exposure", async () => {
  const decide = vi.fn();
  const onExposure = vi.fn();
  const { get, ofrep } = await loadApi(
    [...FLAGS, flag("costly", z.int(), 1, { decide })],
    { config: { onExposure } },
  );
  await get("/flags");
  await ofrep("");
  await get("/flag/export", TOKEN);
  await ofrep("billing/seats");
  expect(decide).not.toHaveBeenCalled();
  expect(onExposure.mock.calls.map(([{ key }]) => key)).toEqual([
    "export",
    "billing/seats",
  ]);
});

test("a date, a bigint or a decide that throws costs no other flag its value or type", async () => {
  const { json, text, errors } = await loadApi([
    flag("big", z.bigint(), BigInt(1)),
    flag("day", z.date(), new Date(0)),
    flag("fails", z.int(), 3, {
      decide: () => Promise.reject(new Error("down")),
    }),
  ]);
  expect(await json("/flags", TOKEN)).toEqual({
    day: "1970-01-01T00:00:00.000Z",
    fails: 3,
  });
  expect(errors.map(({ key }) => key)).toEqual(["fails", "big"]);
  expect(await text("/type/typescript", TOKEN)).toMatch(
    /"big" is not typed.*\n {2}big\?: unknown;\n.*"day" is not typed.*\n {2}day\?: unknown;\n {2}fails: number;/,
  );
});

test("a redirect thrown by decide reaches the framework", async () => {
  const redirect = Object.assign(new Error(), {
    digest: "NEXT_REDIRECT;replace;/login;307;",
  });
  const { get } = await loadApi([
    flag("gate", z.int(), 1, {
      ...PUBLIC,
      decide: () => Promise.reject(redirect),
    }),
  ]);
  await expect(get("/flags")).rejects.toBe(redirect);
});

test("a reply carries its group's hash, and another hash gets a 409", async () => {
  const { get, json, ofrep } = await loadApi();
  const hashes = await json("/type/hash");
  expect(Object.keys(hashes)).toEqual(["#root", "billing", "billing/eu"]);

  const matching = await get("/flag/billing/seats", {
    "x-accept-flaggroup-hash": hashes.billing,
  });
  expect([matching.status, matching.headers.get("x-flaggroup-hash")]).toEqual([
    200,
    hashes.billing,
  ]);

  const stale = { "x-accept-flaggroup-hash": "old" };
  for (const response of [
    await get("/flags/billing", stale),
    await ofrep("billing/seats", {}, stale),
  ]) {
    expect([response.status, response.headers.get("x-flaggroup-hash")]).toEqual(
      [409, hashes.billing],
    );
    expect(await response.json()).toEqual({
      error: "Hash mismatch detected",
      details: {
        expected: "old",
        actual: hashes.billing,
        group: "billing",
        message:
          'The flags in "billing" have other types than the caller expects. Run flags types again.',
      },
    });
  }
  expect((await get("/type/zod", stale)).status).toBe(200);
});

test("generated source can be downloaded under its file name", async () => {
  const { get } = await loadApi();
  const { headers } = await get("/type/zod?download=1");
  expect(headers.get("content-disposition")).toBe(
    'attachment; filename="flags.zod.ts"',
  );
  expect((await get("/type/zod")).headers.has("content-disposition")).toBe(
    false,
  );
});

test.each([
  ["GET", "", 404, "There is no such route. Try /api/flags/flags."],
  ["GET", "hip/flags", 404, "The flags handler serves /api/flags."],
  ["GET", "/flags/constructor", 404, 'There is no group "constructor".'],
  ["GET", "/flag/__proto__", 404, 'There is no flag "__proto__".'],
  ["GET", "/flag/billing", 404, 'There is no flag "billing".'],
  ["GET", "/type/toString", 404, "There is no such type."],
  ["GET", "/flag/100%", 400, 'The path has a stray "%".'],
  ["GET", "/flags?format=xml", 400, "The format must be json, env or plain."],
  ["GET", "/flags?context=pro", 400, "The context is not JSON."],
  ["GET", "/flags?context=[]", 400, "The context must be an object"],
  ["POST", "/flags", 405, "Use GET here."],
  ["GET", "/ofrep/v1/evaluate/flags", 405, "Use POST here."],
])("%s %s gets %i, and says why", async (method, path, status, message) => {
  const response = await (await loadApi()).send(path, { method });
  expect([response.status, (await response.json()).error]).toEqual([
    status,
    expect.stringContaining(message),
  ]);
});

test.each(["/", "/v1/config/"])(
  "the handler can be mounted at %s",
  async (basePath) => {
    const { handler } = await loadApi(FLAGS, { options: { basePath } });
    const response = await handler(
      new Request(`http://app.test${basePath}flag/model`),
    );
    expect(await response.json()).toBe("small");
  },
);
