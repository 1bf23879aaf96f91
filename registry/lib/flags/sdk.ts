// Each flag as a Flags SDK flag, for precompute, evaluate and the toolbar.

import type { JsonValue } from "flags";
import { type Flag, flag } from "flags/next";
import { once } from "./engine/context";
import type { AnyFlag } from "./engine/definition";
import { optionsOf } from "./engine/values";
import type { FlagContext } from "./kit";
import { flagsFor, getFlag } from "./runtime";
import { adapterOf, adapterRequestOf } from "./server/adapter";
import { engine, flagIn } from "./server/app-engine";
import { closedRequest } from "./server/closed";
import { isControlFlow } from "./server/control-flow";
import { nextjs } from "./server/next";
import { currentRequest } from "./server/places";
import { createReader, type FlagReader } from "./server/reader";
import {
  type AnyRequest,
  type ReadableRequest,
  readRequest,
} from "./server/request";
import { isClosed } from "./server/scope";
import type { FlagKey, Flags } from "./types";

export type SdkFlag<Key extends FlagKey> = Flag<
  Extract<Flags[Key], JsonValue>,
  FlagContext
>;

/** This flag as the SDK's `flag()` makes it. It always agrees with `getFlag`. */
export function sdkFlag<Key extends FlagKey>(key: Key): SdkFlag<Key> {
  const { definition, byDefault } = flagIn(engine.plan, key);
  const { description } = definition;
  const given = adapterOf(definition)?.origin;
  const origin = typeof given === "function" ? given(key) : given;
  const sdk = flag<unknown, FlagContext>({
    key,
    defaultValue: byDefault.value,
    ...(description && { description }),
    ...(origin && { origin }),
    decide: ({ headers, entities }) =>
      sourceFor({ headers }).get(key, entities),
  });
  sdk.options = sdkOptions(definition);

  // The SDK lets an override win before `decide`, unchecked and over a kill.
  // So only a precomputed read goes through it, and the rest go to our resolver.
  async function read(...args: unknown[]): Promise<unknown> {
    const [first] = args;
    if (typeof first === "string") return Reflect.apply(sdk, undefined, args);
    return (isRequest(first) ? sourceFor(first) : await current()).get(key);
  }

  const run: typeof sdk.run = async ({ identify, request }) => {
    const source = request ? sourceFor(request) : await current();
    const context =
      typeof identify === "function"
        ? await identify((await adapterRequestOf(source.request)) as never)
        : identify;
    return source.get(key, context);
  };

  return Object.assign(read, sdk, { run }) as SdkFlag<Key>;
}

/** Given no options, `generatePermutations` would map over `true` and `false`. */
function sdkOptions(definition: AnyFlag): { value: unknown }[] {
  const map = (): never => {
    throw new Error(
      `"${definition.key}" is no boolean or enum, so its values cannot be listed for precompute. Give it options: [{ value: … }, …] in its file.`,
    );
  };
  // The SDK's other functions see no list in this, and the toolbar gets none.
  const none = { map, toJSON: () => undefined };
  return optionsOf(definition) ?? (none as never);
}

function isRequest(given: unknown): given is AnyRequest {
  return typeof given === "object" && given !== null && "headers" in given;
}

/** The request that a call is about, and the way to read its flags. */
interface Source {
  request: ReadableRequest;
  get: FlagReader["getFlag"];
}

const sources = new WeakMap<object, Source>();

function sourceFor(given: AnyRequest): Source {
  const source = sources.get(given.headers) ?? {
    request: readRequest(given),
    get: flagsFor(given).getFlag,
  };
  sources.set(given.headers, source);
  return source;
}

/** A flag that no override names, which tells us the request that the SDK sees. */
const sdkHeaders = flag<Headers>({
  key: "#headers",
  config: { reportValue: false },
  decide: ({ headers }) => headers,
});

/** For a call that names no request: that of `evaluate`, else Next.js's. */
async function current(): Promise<Source> {
  const next = await nextjs;
  const scope = next?.scope() ?? "none";
  const request = next && !isClosed(scope) ? next.request : undefined;
  // It throws outside a request, and on an override cookie while there is no secret.
  const headers =
    scope !== "shared-cache" &&
    (await sdkHeaders().catch((error: unknown) => {
      if (isControlFlow(error)) throw error;
    }));
  if (!headers) {
    return {
      request: request ?? closedRequest(isClosed(scope) ? scope : "none"),
      get: getFlag,
    };
  }
  return request && headers === (await request.headers())
    ? batchOf(headers, request)
    : sourceFor({ headers });
}

const batches = new WeakMap<Headers, Source>();

/** Calls made together share a resolution. A later one may follow a sign-in. */
function batchOf(headers: Headers, request: ReadableRequest): Source {
  const shared = once(() => currentRequest());
  const reader = createReader((context, key) =>
    context ? currentRequest(context, key) : shared(),
  );
  const batch = batches.get(headers) ?? {
    request,
    get: (key, context) =>
      reader.getFlag(key, context).finally(() => batches.delete(headers)),
  };
  batches.set(headers, batch);
  return batch;
}
