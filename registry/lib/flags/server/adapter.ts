// Asks a Flags SDK adapter for a flag, with the arguments that the SDK gives it.

import { idOf } from "../engine/context";
import type { AnyAdapter, AnyFlag, Context } from "../engine/definition";
import { cookiesOf, type FlagRequest } from "./request";

const adapters = new WeakMap<AnyFlag, AnyAdapter>();
const startups = new WeakMap<AnyAdapter, Promise<void> | undefined>();

export function adapterOf(flag: AnyFlag): AnyAdapter | undefined {
  if (typeof flag.adapter !== "function") return flag.adapter;
  if (!adapters.has(flag)) adapters.set(flag, flag.adapter());
  return adapters.get(flag);
}

export async function askAdapter(
  flag: AnyFlag,
  context: Context,
  request: FlagRequest,
): Promise<unknown> {
  const adapter = adapterOf(flag) as AnyAdapter;
  const headers = await request.headers();
  const given = { headers, cookies: cookieJar(headers) };
  await initialize(adapter);

  let entities: unknown;
  if (flag.identify) entities = await flag.identify(context as never);
  else if (adapter.identify) entities = await adapter.identify(given as never);
  else entities = { targetingKey: await idOf(context, "user") };

  const { key, defaultValue } = flag;
  return adapter.decide({ ...given, key, defaultValue, entities } as never);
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

/** The reading half of Next.js's `cookies()`. */
export function cookieJar(headers: Headers): object {
  const all = [...cookiesOf(headers)].map(([name, value]) => ({ name, value }));
  const getAll = (name?: string): typeof all =>
    all.filter((cookie) => name === undefined || cookie.name === name);
  return {
    getAll,
    get: (name: string) => getAll(name)[0],
    has: (name: string) => getAll(name).length > 0,
  };
}
