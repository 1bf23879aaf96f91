import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import fc from "fast-check";
import { decryptOverrides } from "flags";
import { renderToString } from "react-dom/server";
import {
  afterEach,
  beforeEach,
  describe,
  expect,
  onTestFinished,
  test,
  vi,
} from "vitest";
import { z } from "zod";
import { flag } from "../../support/flags";
import { loadRuntime, type Setup } from "../../support/runtime";

async function load(setup?: Setup) {
  const count = { schema: z.number().min(0), defaultValue: 0 };
  const runtime = await loadRuntime(
    [
      flag("a", count),
      flag("b", count),
      flag("welcome-banner"),
      flag("text", { schema: z.string(), defaultValue: "" }),
      flag("slow", {
        schema: z.number().refine(async (n) => n > 0),
        defaultValue: 1,
      }),
      flag("day", { schema: z.date(), defaultValue: new Date(0) }),
    ],
    setup,
  );
  return { ...runtime, ...(await import("@/lib/flags/testing")) };
}

afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

describe("mockFlags", () => {
  test("beats a kill until it is restored, and withFlags beats it", async () => {
    const { getFlag, mockFlags, withFlags } = await load({
      rules: { a: { enabled: false } },
    });
    const restore = mockFlags({ a: 1, b: 1 });
    const read = () => Promise.all([getFlag("a"), getFlag("b")]);
    expect(await read()).toEqual([1, 1]);
    expect(await withFlags({ b: 2 }, read)).toEqual([1, 2]);
    restore();
    expect(await read()).toEqual([0, 0]);
  });

  test("gives the latest value that is not restored, in whatever order that happens", async () => {
    const { getFlag, mockFlags } = await load();
    const orders = fc.shuffledSubarray([1, 2, 3, 4], { minLength: 4 });
    await fc.assert(
      fc.asyncProperty(orders, async (order) => {
        const restores = [1, 2, 3, 4].map((a) => mockFlags({ a }));
        for (const [done, a] of order.entries()) {
          expect(await getFlag("a")).toBe(Math.max(...order.slice(done)));
          restores[a - 1]();
          restores[a - 1]();
        }
        expect(await getFlag("a")).toBe(0);
      }),
      { seed: 1, numRuns: 30 },
    );
  });

  test("sets nothing when one key or value is wrong", async () => {
    const { getFlag, mockFlags } = await load();
    expect(() => mockFlags({ a: 1, typo: 1 })).toThrow('no flag "typo"');
    expect(() => mockFlags({ a: 1, b: -1 })).toThrow(
      'The override -1 of "b" fails the schema',
    );
    expect(await getFlag("a")).toBe(0);
  });
});

test("a value that only an async schema refuses fails the read", async () => {
  const { getFlag, withFlags } = await load();
  const read = (slow) => withFlags({ slow }, () => getFlag("slow"));
  expect(await read(2)).toBe(2);
  await expect(read(0)).rejects.toThrow("fails the schema");
});

test("<ServerFlag> refuses a flag that only the test provider sets", async () => {
  const { withFlags } = await load();
  const { ServerFlag } = await import("@/components/flags/server-flag");
  const { FlagsTestProvider } =
    await import("@/components/flags/flags-test-provider");
  const props = { when: "welcome-banner", children: "on", fallback: "off" };
  let branch;
  const Reader = () => void (branch = ServerFlag(props));
  const render = (overrides) =>
    renderToString(
      <FlagsTestProvider overrides={overrides}>
        <Reader />
      </FlagsTestProvider>,
    );

  render({ "button-style": "outline" });
  expect(await branch).toBe("off");
  const on = { "welcome-banner": true };
  expect(() => render(on)).toThrow(
    '<FlagsTestProvider> cannot set "welcome-banner" for <ServerFlag>',
  );
  withFlags(on, () => render(on));
  expect(await branch).toBe("on");
  expect(await ServerFlag(props)).toBe("off");
});

describe("flagsCookie", () => {
  async function serve(status: number, body = "", headers = {}) {
    const server = createServer((_, response) =>
      response.writeHead(status, headers).end(body),
    ).listen(0, "127.0.0.1");
    await once(server, "listening");
    onTestFinished(() => void server.close());
    return `http://127.0.0.1:${server.address().port}`;
  }

  let url: string;
  beforeEach(async () => {
    vi.stubEnv("FLAGS_SECRET", randomBytes(32).toString("base64url"));
    url = await serve(200, "{}", { "x-flags-sdk-version": "4" });
  });

  test("is the Flags SDK's cookie, for the whole site", async () => {
    const { flagsCookie } = await load();
    const cookie = await flagsCookie(
      { a: 1, b: undefined },
      { url: `${url}/base/` },
    );
    expect(cookie).toMatchObject({ name: "vercel-flag-overrides", url });
    expect(await decryptOverrides(cookie.value)).toEqual({ a: 1 });
  });

  test.each([
    [{ typo: 1 }, 'no flag "typo"'],
    [{ a: -1 }, "fails the schema"],
    [{ slow: 0 }, 'of "slow" fails the schema'],
    [{ day: new Date(1) }, 'of "day" fails the schema'],
    [{ text: "x".repeat(4000) }, "too large for a cookie"],
  ])("refuses what cannot take effect (%#)", async (overrides, message) => {
    const { flagsCookie } = await load();
    await expect(flagsCookie(overrides, { url })).rejects.toThrow(message);
  });

  test("needs an address and a secret", async () => {
    const { flagsCookie } = await load();
    await expect(flagsCookie({}, { url: "/" })).rejects.toThrow("address");
    vi.stubEnv("FLAGS_SECRET", "");
    await expect(flagsCookie({}, { url })).rejects.toThrow("reads no .env");
  });

  test("refuses a flag that is killed in production, unless another environment is named", async () => {
    const setup = {
      rules: { a: { enabled: false } },
      config: { environment: undefined },
    };
    const { flagsCookie } = await load(setup);
    await expect(flagsCookie({ a: 1 }, { url })).rejects.toThrow(
      '"a" is killed in production',
    );
    await expect(flagsCookie({ a: 0 }, { url })).resolves.toBeDefined();
    vi.stubEnv("FLAGS_ENV", "test");
    const named = await load(setup);
    await expect(named.flagsCookie({ a: 1 }, { url })).resolves.toBeDefined();
  });

  test.each([
    [404, ""],
    [401, "Sign in"],
  ])("warns when a %i leaves the secret unconfirmed", async (status, body) => {
    const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
    const { flagsCookie } = await load();
    await flagsCookie({ a: 1 }, { url: await serve(status, body) });
    expect(warn.mock.calls).toEqual([
      [expect.stringContaining(`gave ${status}`)],
    ]);
  });
});
