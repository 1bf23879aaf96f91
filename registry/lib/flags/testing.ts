// Overrides flags in tests of server code.

import { AsyncLocalStorage } from "node:async_hooks";
import { engine, flagIn } from "./server/app-engine";
import { testHook } from "./server/test-hook";
import type { FlagInputs } from "./types";

const current = new AsyncLocalStorage<Partial<FlagInputs>>();
testHook.overrides = () => current.getStore();

/** Runs `test` with these values in force. Calls nest, and concurrent ones stay apart. */
export function withFlags<Result>(
  overrides: Partial<FlagInputs>,
  test: () => Result,
): Result {
  const given = Object.entries(overrides).filter(
    ([, value]) => value !== undefined,
  );
  for (const [key] of given) flagIn(engine.plan, key);
  return current.run(
    { ...current.getStore(), ...Object.fromEntries(given) },
    test,
  );
}
