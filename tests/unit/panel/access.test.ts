import { describe, expect, test, vi } from "vitest";
import { z } from "zod";
import { defineFlag, type FlagRequest } from "@/lib/flags/kit";
import { panelOverrides } from "@/lib/flags/panel";
import { loadRuntime } from "../../support/runtime";
import { loadPanel } from "./setup";

const flags = [
  defineFlag({
    key: "limit",
    schema: z.number().min(0).nullable(),
    defaultValue: 10,
  }),
  defineFlag({ key: "beta", schema: z.boolean(), defaultValue: true }),
  defineFlag({ key: "title", schema: z.string(), defaultValue: "Hello" }),
];
const cookie = '{"limit":99}';
const NOT_ALLOWED = "You may not change flags here. Sign in, and reload.";

describe("who gets the panel", () => {
  test.each(["production", "test", ""])(
    "with no allow and NODE_ENV %j, nothing is read, shown or saved",
    async (nodeEnv) => {
      const panel = await loadPanel(flags, { nodeEnv, cookie });
      expect(await panel.getFlag("limit")).toBe(10);
      expect(await panel.serve()).toBe(null);
      expect(await panel.setOverride("limit", "5")).toBe(NOT_ALLOWED);
      expect(await panel.resetOverrides()).toBe(NOT_ALLOWED);
      expect(panel.jar).toMatchObject({ reads: 0, value: '{"limit":99}' });
    },
  );

  const isStaff = async (request: FlagRequest) =>
    (await request.headers()).has("x-staff");

  test("one check opens the cookie, the overlay and the actions in production", async () => {
    const panel = await loadPanel(flags, {
      nodeEnv: "production",
      cookie,
      allow: isStaff,
      headers: { "x-staff": "1" },
    });
    expect(await panel.getFlag("limit")).toBe(99);
    expect(await panel.serve()).not.toBe(null);
    expect(await panel.setOverride("limit", "5")).toBe(undefined);
    expect(await panel.getFlag("limit")).toBe(5);
  });

  test.each([
    ["says no", isStaff],
    ["gives something truthy that is not true", () => "false" as never],
    ["throws", () => JSON.parse("{")],
    ["rejects", () => Promise.reject(new Error("no session store"))],
  ])(
    "a check that %s closes all three, in development too",
    async (_, allow) => {
      const panel = await loadPanel(flags, { cookie, allow });
      expect(await panel.getFlag("limit")).toBe(10);
      expect(await panel.serve()).toBe(null);
      expect(await panel.setOverride("limit", "5")).toBe(NOT_ALLOWED);
      expect(await panel.setOverride("no-such-flag", "5")).toBe(NOT_ALLOWED);
      expect(await panel.resetOverrides("limit")).toBe(NOT_ALLOWED);
      expect(panel.jar.value).toBe('{"limit":99}');
    },
  );

  test("a check that fails is reported", async () => {
    const panel = await loadPanel(flags, {
      allow: () => Promise.reject(new Error("no session store")),
    });
    await panel.serve();
    expect(panel.errors.map(({ message }) => message)).toEqual([
      "the panel's allow failed: no session store",
    ]);
  });

  test("a redirect from the check reaches Next.js", async () => {
    const redirect = { digest: "NEXT_REDIRECT;replace;/login;307;" };
    const panel = await loadPanel(flags, {
      allow: () => Promise.reject(redirect),
    });
    await expect(panel.serve()).rejects.toBe(redirect);
  });

  test("reading a flag does not run the check for a browser with no override", async () => {
    const allow = vi.fn(() => true);
    const panel = await loadPanel(flags, { allow });
    expect(await panel.getFlag("limit")).toBe(10);
    expect(allow).not.toHaveBeenCalled();
  });

  test("a check that itself reads a flag runs once, and cannot be swayed by the cookie", async () => {
    const headers = new Headers({ cookie: 'flags-panel={"staff":true}' });
    let runs = 0;
    const allow = async () =>
      ++runs < 50 && (await flagsFor({ headers }).getFlag("staff"));
    const { flagsFor } = await loadRuntime(
      [defineFlag({ key: "staff", schema: z.boolean(), defaultValue: false })],
      { config: { overrides: panelOverrides({ allow }), timeoutMs: 20 } },
    );
    expect(await flagsFor({ headers }).getFlag("staff")).toBe(false);
    expect(runs).toBe(1);
  });
});

describe("the cookie", () => {
  test("it holds the overrides alone, falsy ones too", async () => {
    const panel = await loadPanel(flags);
    await panel.setOverride("beta", "false");
    expect(panel.jar.value).toBe('{"beta":false}');
    await panel.setOverride("limit", "0");
    await panel.setOverride("title", '""');
    expect(await panel.resolveAllFlags()).toEqual({
      beta: false,
      limit: 0,
      title: "",
    });
    await panel.setOverride("limit", "null");
    expect(await panel.getFlag("limit")).toBe(null);
  });

  test("a reset drops one override, and the last takes the cookie with it", async () => {
    const panel = await loadPanel(flags, {
      cookie: '{"limit":1,"beta":false,"gone":1}',
    });
    await panel.resetOverrides("limit");
    expect(panel.jar.value).toBe('{"beta":false}');
    await panel.resetOverrides("beta");
    expect(panel.jar.value).toBe(undefined);
  });

  test("a value that an async schema refuses is not saved", async () => {
    const schema = z.number().refine(async (size) => size > 0, "too small");
    const { setOverride, jar } = await loadPanel([
      defineFlag({ key: "size", schema, defaultValue: 1 }),
    ]);
    expect([await setOverride("size", "0"), jar.value]).toEqual([
      "That fails the schema (too small).",
      undefined,
    ]);
  });

  test("scripts cannot read it, and over HTTPS it is secure", async () => {
    const panel = await loadPanel(flags, {
      headers: { "x-forwarded-proto": "https" },
    });
    await panel.setOverride("beta", "false");
    expect(panel.jar.options).toEqual({
      httpOnly: true,
      sameSite: "lax",
      secure: true,
    });
  });

  test.each(["", "{", "null", "[1]", '"limit"', '{"__proto__":{"limit":1}}'])(
    "a cookie of %j overrides nothing",
    async (cookie) => {
      const panel = await loadPanel(flags, { cookie });
      expect(await panel.getFlag("limit")).toBe(10);
      expect(panel.errors).toEqual([]);
    },
  );

  test.each([
    [
      "limit",
      "-1",
      "That fails the schema (Too small: expected number to be >=0).",
    ],
    ["limit", "1,5", 'That is not JSON, such as {"limit": 5} or ["a", "b"].'],
    ["constructor", "1", 'There is no flag "constructor". Reload the page.'],
  ])("%s = %s is refused, and nothing changes", async (key, json, message) => {
    const panel = await loadPanel(flags, { cookie });
    expect(await panel.setOverride(key, json)).toBe(message);
    expect(panel.jar.value).toBe('{"limit":99}');
  });

  test("its size is counted as it is sent, with the other overrides", async () => {
    const panel = await loadPanel(flags);
    expect(await panel.setOverride("title", `"${"é".repeat(700)}"`)).toBe(
      "That is too large: your overrides would take 4238 bytes, and a cookie holds 4096. Shorten it, reset others, or use flags set.",
    );
    expect(await panel.setOverride("title", `"${"a".repeat(4058)}"`)).toBe(
      undefined,
    );
    expect(await panel.setOverride("beta", "false")).toMatch(
      /^That is too large/,
    );
  });
});
