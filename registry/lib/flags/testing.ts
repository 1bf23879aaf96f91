// Overrides flags in tests: of server code, of a server, or through a browser.

import { AsyncLocalStorage } from "node:async_hooks";
import { Engine } from "./engine/engine";
import type { Overrides } from "./engine/resolution";
import { validate } from "./engine/schema";
import { isSame, parse, show } from "./engine/values";
import { engine, flagIn } from "./server/app-engine";
import { testHook } from "./server/test-hook";
import type { FlagInputs } from "./types";

/** A flag that is left out, or `undefined`, resolves as usual. */
export type FlagOverrides = {
  [Key in keyof FlagInputs]?: FlagInputs[Key] | undefined;
};

interface InForce {
  scoped: AsyncLocalStorage<Overrides>;
  mocks: Set<Overrides>;
}

// After a module reset, this file runs again, and must find what it set before.
const IN_FORCE = Symbol.for("bunting.testOverrides");
const shared = globalThis as { [IN_FORCE]?: InForce };
shared[IN_FORCE] ??= { scoped: new AsyncLocalStorage(), mocks: new Set() };
const { scoped, mocks } = shared[IN_FORCE];

testHook.overrides = () => {
  if (mocks.size === 0) return scoped.getStore();
  const layers = [...mocks, scoped.getStore() ?? {}];
  return Object.fromEntries(layers.flatMap((layer) => Object.entries(layer)));
};

/** Runs `test` with these values in force. Calls nest, and concurrent ones stay apart. */
export function withFlags<Result>(
  overrides: FlagOverrides,
  test: () => Result,
): Result {
  return scoped.run({ ...scoped.getStore(), ...checked(overrides) }, test);
}

/** Sets these values for the whole process, until you call what it returns. */
export function mockFlags(overrides: FlagOverrides): () => void {
  const mock = checked(overrides);
  mocks.add(mock);
  return () => void mocks.delete(mock);
}

/** The cookie that sets these values for one browser, for Playwright's `addCookies`. */
export async function flagsCookie(
  overrides: FlagOverrides,
  { url }: { url: string | undefined },
): Promise<{ name: string; value: string; url: string }> {
  if (!url || !/^https?:\/\//.test(url)) {
    throw new Error(
      `flagsCookie needs the app's address, such as { url: "http://localhost:3000" }.`,
    );
  }
  const { FLAGS_SECRET } = process.env;
  if (!FLAGS_SECRET) {
    throw new Error(
      "flagsCookie needs the app's FLAGS_SECRET, and this process has none. Playwright reads no .env file, so load that in its config.",
    );
  }
  // The server gets JSON, in which a Date is a string.
  const sent = JSON.parse(JSON.stringify(checked(overrides))) as Overrides;
  await checkAsServer(sent);

  // Jest cannot load this package, and must still load this file.
  const { createAccessProof, encryptOverrides } = await import("flags");
  const name = "vercel-flag-overrides";
  const value = await encryptOverrides(sent);
  if (name.length + value.length > 4096) {
    throw new Error(
      "These overrides are too large for a cookie, which holds 4,096 bytes. Set them with flags set.",
    );
  }
  await confirmSecret(url, await createAccessProof(undefined, "5m"));
  // A cookie for a page's own URL would miss the pages in other folders.
  return { name, value, url: new URL(url).origin };
}

/** Throws here, at the line that is wrong, and not when the flag is read, if ever. */
function checked(overrides: Overrides): Overrides {
  const given = Object.entries(overrides).filter(
    ([, value]) => value !== undefined,
  );
  for (const [key, value] of given) {
    const parsed = parse(flagIn(engine.plan, key).definition, value);
    if (!parsed.ok) throw refusal(key, value, parsed.problem);
  }
  return Object.fromEntries(given);
}

/** A server passes over a cookie's value if it is bad, or its flag is killed. */
async function checkAsServer(sent: Overrides): Promise<void> {
  // NODE_ENV is the test runner's here, and "production" in the app's build.
  const { FLAGS_ENV, NODE_ENV = "development" } = process.env;
  const own = engine.options.environment;
  const environment = !FLAGS_ENV && own === NODE_ENV ? "production" : own;
  const app = new Engine({ ...engine.options, environment });
  await app.start();
  for (const [key, value] of Object.entries(sent)) {
    const { definition, killed } = flagIn(app.plan, key);
    const parsed = await validate(definition.schema, value);
    if (!parsed.ok) throw refusal(key, value, `${parsed.problem} as JSON`);
    if (!killed || isSame(killed.value, parsed.value)) continue;
    throw new Error(
      `"${key}" is killed in ${environment}, and no cookie beats a kill. Revive it, or run the app and its tests with another FLAGS_ENV.`,
    );
  }
}

function refusal(key: string, value: unknown, problem: string): Error {
  return new Error(`The override ${show(value)} of "${key}" ${problem}.`);
}

/** A server ignores a cookie that it cannot decrypt. Only the toolbar's route can tell us. */
async function confirmSecret(url: string, proof: string): Promise<void> {
  const route = `${url.replace(/\/$/, "")}/.well-known/vercel/flags`;
  const response = await fetch(route, {
    headers: { authorization: `Bearer ${proof}` },
    redirect: "manual",
  }).catch(() => undefined);
  const body = await response?.text();
  if (response?.headers.has("x-flags-sdk-version")) return;
  // Any other 401 is from something in front of the app.
  if (response?.status === 401 && body === "null") {
    throw new Error(
      `${url} would ignore this cookie: its FLAGS_SECRET is missing, or is not this process's. Build and start it with the same one.`,
    );
  }
  console.warn(
    `flagsCookie could not confirm that the app has this FLAGS_SECRET: ${route} gave ${response?.status ?? "no answer"}. The item flags-toolbar adds that route.`,
  );
}
