import { createEdgeConfigAdapter } from "@flags-sdk/edge-config";
import { createOpenFeatureAdapter } from "@flags-sdk/openfeature";
import { createPostHogAdapter } from "@flags-sdk/posthog";
import { InMemoryProvider, OpenFeature } from "@openfeature/server-sdk";
import { createAccessProof, decryptFlagValues, encryptOverrides } from "flags";
import {
  evaluate,
  generatePermutations,
  getProviderData,
  serialize,
} from "flags/next";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { z } from "zod";
import { fail, flag, never } from "../../support/flags";
import { loadRuntime, user } from "../../support/runtime";

const SECRET = Buffer.alloc(32, 7).toString("base64url");
const theme = flag("theme", {
  schema: z.enum(["light", "dark"]),
  defaultValue: "light",
  description: "The colours",
  decide: async (ctx) =>
    (await ctx.getUser?.())?.id === "u_1" ? "dark" : undefined,
});

const request = (cookie = "") =>
  new Request("http://localhost/", { headers: { cookie } });
const overriding = async (values, expiry?) =>
  request(
    `vercel-flag-overrides=${await encryptOverrides(values, SECRET, expiry)}`,
  );

beforeEach(() => void vi.stubEnv("FLAGS_SECRET", SECRET));
afterEach(() => {
  vi.unstubAllEnvs();
  vi.unstubAllGlobals();
});

describe("the toolbar's cookie", () => {
  test("overrides values, but no kill, and not with a wrong type", async () => {
    const { flagsFor, errors } = await loadRuntime(
      [flag("a"), flag("killed"), theme],
      {
        rules: { killed: { enabled: false } },
      },
    );
    const reader = flagsFor(
      await overriding({ a: true, killed: true, theme: 7, unknown: 1 }),
    );
    expect(await reader.explainFlags()).toEqual({
      a: { value: true, reason: "override" },
      killed: { value: false, reason: "killed" },
      theme: { value: "light", reason: "default" },
    });
    expect(errors.map(({ message }) => message)).toEqual([
      expect.stringContaining(
        '"theme": the browser\'s override 7 fails the schema',
      ),
    ]);
  });

  test("is ignored when it is unreadable, when it has expired, and with no secret", async () => {
    const { flagsFor, errors } = await loadRuntime([flag("a")]);
    const valid = await overriding({ a: true });
    expect(await flagsFor(valid).getFlag("a")).toBe(true);
    expect(
      await flagsFor(request("vercel-flag-overrides=junk; x=%")).getFlag("a"),
    ).toBe(false);
    expect(
      await flagsFor(await overriding({ a: true }, "-1h")).getFlag("a"),
    ).toBe(false);
    vi.stubEnv("FLAGS_SECRET", "");
    const withoutSecret = await loadRuntime([flag("a")]);
    expect(await withoutSecret.flagsFor(valid).getFlag("a")).toBe(false);
    expect(errors).toEqual([]);
  });

  test("values are reported to Vercel's request context", async () => {
    const reportValue = vi.fn();
    vi.stubGlobal(Symbol.for("@vercel/request-context"), {
      get: () => ({ flags: { reportValue } }),
    });
    const { resolveAllFlags, getFlag } = await loadRuntime([flag("a"), theme]);
    await resolveAllFlags(user("u_1"));
    await getFlag("theme");
    expect(reportValue.mock.calls.map((call) => call.slice(0, 2))).toEqual([
      ["a", false],
      ["theme", "dark"],
      ["theme", "light"],
    ]);
  });
});

test("<ToolbarValues> shows a bigint as text, and does not fail the page", async () => {
  vi.doMock("next/server", () => ({ connection: async () => undefined }));
  await loadRuntime([flag("quota", { schema: z.bigint(), defaultValue: 5n })]);
  const { ToolbarValues } = await import("@/components/flags/toolbar-values");
  vi.doUnmock("next/server");
  const { type, props } = ToolbarValues({}).props.children;
  const { values } = (await type(props)).props;
  expect(await decryptFlagValues(values)).toEqual({ quota: "5" });
});

test("the toolbar's route lists a bigint's default as text", async () => {
  await loadRuntime([flag("quota", { schema: z.bigint(), defaultValue: 5n })]);
  const { GET } = await import("@/app/.well-known/vercel/flags/route");
  const headers = { authorization: `Bearer ${await createAccessProof()}` };
  const reply = await GET(new Request("http://localhost/", { headers }));
  expect((await reply.json()).definitions.quota.defaultValue).toBe("5");
});

describe("sdkFlag", () => {
  async function load(setup?) {
    await loadRuntime([flag("a"), theme], setup);
    const { sdkFlag } = await import("@/lib/flags/sdk");
    return [sdkFlag("a"), sdkFlag("theme")];
  }

  test("describes itself to getProviderData", async () => {
    const [a, colours] = await load();
    expect(getProviderData({ a, colours }).definitions).toMatchObject({
      a: { defaultValue: false, options: [{ value: false }, { value: true }] },
      theme: {
        description: "The colours",
        options: [{ value: "light" }, { value: "dark" }],
      },
    });
  });

  test("is evaluated with the config's context, once for a request", async () => {
    const context = vi.fn(async (incoming) =>
      user(await incoming.cookie("user")),
    );
    const [a, colours] = await load({
      config: { context },
      rules: { a: { users: ["u_1"] } },
    });
    expect(await evaluate([a, colours], request("user=u_1"))).toEqual([
      true,
      "dark",
    ]);
    expect(context).toHaveBeenCalledTimes(1);
    expect(await colours({ headers: { cookie: "user=u_2" } })).toBe("light");
    expect(
      await colours.run({ identify: user("u_1"), request: request() }),
    ).toBe("dark");
  });

  test("keeps the schema and the kill above the SDK's override", async () => {
    const flags = await load({ rules: { a: { enabled: false } } });
    expect(
      await evaluate(flags, await overriding({ a: true, theme: "pink" })),
    ).toEqual([false, "light"]);
    expect(await evaluate(flags, await overriding({ theme: "dark" }))).toEqual([
      false,
      "dark",
    ]);
  });

  test("with no secret, ignores an override cookie as getFlag does", async () => {
    vi.stubEnv("FLAGS_SECRET", "");
    const [a, colours] = await load();
    const incoming = await overriding({ a: true });
    expect(await a(incoming)).toBe(false);
    expect(
      await colours.run({ identify: user("u_1"), request: incoming }),
    ).toBe("dark");
  });

  test("reads a precomputed code", async () => {
    const flags = await load();
    const code = await serialize(flags, [true, "dark"]);
    expect(await flags[1](code, flags)).toBe("dark");
    const codes = await generatePermutations(flags);
    expect(codes).toHaveLength(4);
    expect(codes).toContain(code);
  });

  test("precomputes the values of an enum with a default, and asks for a number's options", async () => {
    const size = { schema: z.number(), defaultValue: 20 };
    await loadRuntime([
      flag("tone", {
        schema: z.enum(["a", "b", "c"]).default("a"),
        defaultValue: "a",
      }),
      flag("size", size),
      flag("listed", { ...size, options: [{ value: 20 }, { value: 50 }] }),
    ]);
    const { sdkFlag } = await import("@/lib/flags/sdk");
    const valuesOf = async (one) =>
      Promise.all(
        (await generatePermutations([one])).map((code) => one(code, [one])),
      );
    expect(await valuesOf(sdkFlag("tone"))).toEqual(["a", "b", "c"]);
    expect(await valuesOf(sdkFlag("listed"))).toEqual([20, 50]);

    const number = sdkFlag("size");
    await expect(valuesOf(number)).rejects.toThrow(/"size" .* Give it options/);
    expect(await number(await serialize([number], [7]), [number])).toBe(7);
    expect(JSON.stringify(getProviderData({ number }))).not.toContain(
      "options",
    );
  });
});

describe("adapters", () => {
  const edgeConfig = () => {
    const get = vi.fn(async () => ({ a: true, b: true, c: true }));
    const adapter = createEdgeConfigAdapter({ get, connection: {} });
    return { get, flags: ["a", "b", "c"].map((key) => flag(key, { adapter })) };
  };

  test("Edge Config's needs no user, while one that wants the id fails with getUser", async () => {
    const swallows = {
      decide({ entities }) {
        try {
          return entities.targetingKey !== "u_1";
        } catch {
          return true;
        }
      },
    };
    const { explainFlags, errors } = await loadRuntime([
      ...edgeConfig().flags,
      flag("personal", { adapter: swallows }),
    ]);
    expect(
      await explainFlags({ getUser: () => fail("auth is down") }),
    ).toMatchObject({
      a: { value: true, reason: "decide" },
      personal: { value: false, reason: "error" },
    });
    expect(errors.map(({ key }) => key)).toEqual(["personal"]);
  });

  test("Edge Config's is read once for a Node request, and again for the next", async () => {
    const { get, flags } = edgeConfig();
    const { flagsFor, resolveAllFlags } = await loadRuntime(flags);
    const incoming = { headers: { cookie: "user=u_1" } };
    for (const key of ["a", "b", "c"]) await flagsFor(incoming).getFlag(key);
    expect(get).toHaveBeenCalledTimes(1);
    await flagsFor({ headers: { cookie: "user=u_1" } }).resolveAllFlags();
    expect(get).toHaveBeenCalledTimes(2);
    await resolveAllFlags();
    await resolveAllFlags();
    expect(get).toHaveBeenCalledTimes(4);
  });

  test("a header that middleware sets on a Node request is seen by the next reader", async () => {
    const { flagsFor } = await loadRuntime([theme], {
      config: {
        context: async (incoming) =>
          user((await incoming.headers()).get("x-user")),
      },
    });
    const incoming = { headers: {} };
    expect(await flagsFor(incoming).getFlag("theme")).toBe("light");
    incoming.headers["x-user"] = "u_1";
    expect(await flagsFor(incoming).getFlag("theme")).toBe("dark");
  });

  test("PostHog's is reported when it has no identify", async () => {
    const postHog = createPostHogAdapter({
      postHogKey: "key",
      postHogOptions: {
        host: "http://127.0.0.1",
        flushInterval: 0,
        fetch: async () => Response.json({ flags: {}, featureFlags: {} }),
      },
    });
    const adapter = postHog.isFeatureEnabled();
    const { resolveAllFlags, errors } = await loadRuntime([
      flag("bare", { adapter }),
      flag("named", { adapter, identify: () => ({ distinctId: "u_1" }) }),
    ]);
    await resolveAllFlags(user("u_1"));
    expect(errors.map(({ message }) => message)).toEqual([
      '"bare": its adapter looks for distinctId. Give the flag an identify.',
    ]);
  });

  test("one that reports its own values is not reported to Vercel, given as a factory too", async () => {
    const reportValue = vi.fn();
    vi.stubGlobal(Symbol.for("@vercel/request-context"), {
      get: () => ({ flags: { reportValue } }),
    });
    const adapter = { config: { reportValue: false }, decide: () => true };
    const { resolveAllFlags } = await loadRuntime([
      flag("object", { adapter }),
      flag("factory", { adapter: () => adapter }),
      flag("broken", { adapter: () => fail("no key") }),
    ]);
    await resolveAllFlags();
    expect(reportValue.mock.calls.map(([key]) => key)).toEqual(["broken"]);
  });

  test("OpenFeature's adapter is asked about the user, and its answers meet our schema", async () => {
    const served = (variants, contextEvaluator?) => ({
      variants,
      defaultVariant: "a",
      disabled: false,
      contextEvaluator,
    });
    await OpenFeature.setProviderAndWait(
      new InMemoryProvider({
        beta: served({ a: false, b: true }, ({ targetingKey }) =>
          targetingKey === "u_1" ? "b" : "a",
        ),
        size: served({ a: -1 }),
      }),
    );
    const openFeature = createOpenFeatureAdapter(OpenFeature.getClient());
    const { explainFlags, getFlag } = await loadRuntime([
      flag("beta", { adapter: openFeature.booleanValue() }),
      flag("size", {
        schema: z.number().min(1),
        defaultValue: 20,
        adapter: openFeature.numberValue,
      }),
    ]);
    expect(await explainFlags(user("u_1"))).toEqual({
      beta: { value: true, reason: "decide" },
      size: { value: 20, reason: "error" },
    });
    expect(await getFlag("beta", user("u_2"))).toBe(false);
  });

  test("an adapter that hangs or throws costs its own flag", async () => {
    const { explainFlags } = await loadRuntime(
      [
        flag("a", { adapter: { decide: never } }),
        flag("b", { adapter: () => fail("no key") }),
      ],
      { config: { timeoutMs: 10 } },
    );
    expect(await explainFlags()).toMatchObject({
      a: { reason: "timeout" },
      b: { reason: "error" },
    });
  });

  test("an adapter starts once, and identifies from the request's cookies", async () => {
    const adapter = {
      initialize: vi.fn(async () => {}),
      identify: ({ cookies }) => ({ team: cookies.get("team")?.value }),
      decide: ({ entities }) => entities.team === "red",
    };
    const { flagsFor } = await loadRuntime([
      flag("a", { adapter }),
      flag("b", { adapter, identify: () => ({ team: "blue" }) }),
    ]);
    expect(await flagsFor(request("team=red")).resolveAllFlags()).toEqual({
      a: true,
      b: false,
    });
    expect(adapter.initialize).toHaveBeenCalledTimes(1);
  });
});
