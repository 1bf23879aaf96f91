// Each flag as a Flags SDK flag, for precompute, evaluate and the toolbar.

import type { JsonValue } from "flags";
import { type Flag, flag } from "flags/next";
import { optionsOf } from "./engine/values";
import type { FlagContext } from "./kit";
import { flagsFor } from "./runtime";
import { adapterOf, cookieJar } from "./server/adapter";
import { engine, flagIn } from "./server/app-engine";
import type { FlagReader } from "./server/reader";
import type { FlagKey, Flags } from "./types";

export type SdkFlag<Key extends FlagKey> = Flag<
  Extract<Flags[Key], JsonValue>,
  FlagContext
>;

/** A flag that no override names, which tells us the request that the SDK sees. */
const sdkHeaders = flag<JsonValue>({
  key: "#headers",
  config: { reportValue: false },
  decide: ({ headers }) => headers as never,
}) as unknown as (request?: unknown) => Promise<Headers>;

const readers = new WeakMap<Headers, FlagReader>();

function readerFor(headers: Headers): FlagReader {
  const reader = readers.get(headers) ?? flagsFor({ headers });
  readers.set(headers, reader);
  return reader;
}

/** This flag as the SDK's `flag()` makes it. It always agrees with `getFlag`. */
export function sdkFlag<Key extends FlagKey>(key: Key): SdkFlag<Key> {
  const { definition, byDefault } = flagIn(engine.plan, key);
  const origin = adapterOf(definition)?.origin;
  const sdk = flag<JsonValue, FlagContext>({
    key,
    description: definition.description,
    defaultValue: byDefault.value as JsonValue,
    options: optionsOf(definition) as { value: JsonValue }[] | undefined,
    origin: typeof origin === "function" ? origin(key) : origin,
    decide: ({ headers, entities }) =>
      readerFor(headers as Headers).getFlag(
        key,
        entities,
      ) as Promise<JsonValue>,
  });

  // The SDK lets an override win before `decide`, unchecked and over a kill.
  // So only a precomputed read goes through it, and the rest go to our resolver.
  async function read(...args: unknown[]): Promise<unknown> {
    if (typeof args[0] === "string") return Reflect.apply(sdk, undefined, args);
    return readerFor(await sdkHeaders(args[0])).getFlag(key);
  }

  const run: typeof sdk.run = async ({ identify, request }) => {
    const headers = await sdkHeaders(request);
    const context =
      typeof identify === "function"
        ? await identify({ headers, cookies: cookieJar(headers) } as never)
        : identify;
    return readerFor(headers).getFlag(key, context) as Promise<JsonValue>;
  };

  return Object.assign(read, sdk, { run }) as unknown as SdkFlag<Key>;
}
