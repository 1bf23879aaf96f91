// Asks a Flags SDK adapter for a flag, with the arguments that the SDK gives it.

import { idOf } from "../engine/context";
import type { AnyAdapter, AnyFlag, Context } from "../engine/definition";
import {
  type AdapterRequest,
  cookiesOf,
  type ReadableRequest,
} from "./request";

const adapters = new WeakMap<AnyFlag, AnyAdapter>();
const startups = new WeakMap<AnyAdapter, Promise<void> | undefined>();
const jars = new WeakMap<Headers, object>();
const requests = new WeakMap<object, AdapterRequest>();

export function adapterOf(flag: AnyFlag): AnyAdapter | undefined {
  if (typeof flag.adapter !== "function") return flag.adapter;
  if (!adapters.has(flag)) adapters.set(flag, flag.adapter());
  return adapters.get(flag);
}

export async function askAdapter(
  flag: AnyFlag,
  context: Context,
  request: ReadableRequest,
  complain?: (problem: string) => void,
): Promise<unknown> {
  const adapter = adapterOf(flag);
  if (!adapter) return undefined;
  const given = await adapterRequestOf(request);
  await initialize(adapter);
  const { key, defaultValue } = flag;
  const ask = (entities: unknown): unknown =>
    adapter.decide({ ...given, key, defaultValue, entities } as never);

  if (flag.identify) return ask(await flag.identify(context as never));
  if (adapter.identify) return ask(await adapter.identify(given as never));
  return askAboutId(ask, context, complain);
}

/** With no `identify`, an adapter may want the id, something else, or nobody. */
async function askAboutId(
  ask: (entities: object) => unknown,
  context: Context,
  complain?: (problem: string) => void,
): Promise<unknown> {
  let targetingKey: string | undefined;
  let failure: { error: unknown } | undefined;
  try {
    targetingKey = await idOf(context, "user");
  } catch (error) {
    failure = { error };
  }

  const wanted = new Set<string>();
  const entities = new Proxy(
    { targetingKey },
    {
      get(target, name): unknown {
        if (typeof name === "string") wanted.add(name);
        if (failure && name === "targetingKey") throw failure.error;
        return Reflect.get(target, name);
      },
    },
  );
  const answer = await ask(entities);
  if (wanted.has("targetingKey")) {
    // The adapter may have caught the error, and answered as for nobody.
    if (failure) throw failure.error;
  } else if (wanted.size > 0) {
    const names = [...wanted].join(", ");
    complain?.(`its adapter looks for ${names}. Give the flag an identify.`);
  }
  return answer;
}

async function initialize(adapter: AnyAdapter): Promise<void> {
  if (!startups.has(adapter)) startups.set(adapter, adapter.initialize?.());
  try {
    await startups.get(adapter);
  } catch (error) {
    startups.delete(adapter);
    throw error;
  }
}

/** One object for a request, so that the SDK's `dedupe` knows it again. */
export async function adapterRequestOf(
  request: ReadableRequest,
): Promise<AdapterRequest> {
  let given = await request.forAdapter?.();
  if (!given) {
    const headers = await request.headers();
    given = { headers, cookies: cookieJar(headers) };
  }
  if (!requests.has(given.cookies)) requests.set(given.cookies, given);
  return requests.get(given.cookies) ?? given;
}

/** The reading half of Next.js's `cookies()`. */
export function cookieJar(headers: Headers): object {
  const getAll = (wanted?: string): { name: string; value: string }[] =>
    [...cookiesOf(headers)]
      .map(([name, value]) => ({ name, value }))
      .filter(({ name }) => wanted === undefined || name === wanted);
  const jar = jars.get(headers) ?? {
    getAll,
    get: (name: string) => getAll(name)[0],
    has: (name: string) => getAll(name).length > 0,
  };
  jars.set(headers, jar);
  return jar;
}
