import { expect, onTestFinished, test, vi } from "vitest";
import { flag } from "../../support/flags";
import { loadRuntime } from "../../support/runtime";

const storeWith = (environments) => ({
  name: crypto.randomUUID(),
  read: async () => JSON.stringify({ version: 1, environments }),
});

async function reportsOf(config) {
  const { getFlag, errors } = await loadRuntime([flag("a")], {
    rules: { a: { enabled: false } },
    config,
  });
  await getFlag("a");
  await getFlag("a");
  return errors.map(({ message }) => message);
}

test("an environment that the file lacks is reported once, with the known names", async () => {
  vi.stubEnv("FLAGS_ENV", "prod");
  onTestFinished(() => void vi.unstubAllEnvs());
  expect(await reportsOf({ environment: undefined })).toEqual([
    'The environment "prod" is not in flags.state.json, so no rule or kill applies. Known: production. Correct FLAGS_ENV, or add "prod": {} to the file.',
  ]);
});

test("with a store, its names count too", async () => {
  const store = () => storeWith({ staging: {} });
  expect(await reportsOf({ environment: "staging", store: store() })).toEqual(
    [],
  );
  expect(await reportsOf({ environment: "prod", store: store() })).toEqual([
    expect.stringContaining(
      "flags.state.json or the store, so no rule or kill applies. Known: production, staging.",
    ),
  ]);
});

test.each(["production", "development", "test"])(
  "%s is not reported",
  async (environment) => expect(await reportsOf({ environment })).toEqual([]),
);
