// Reads flags on the server: in Next.js, on the Edge runtime or in plain Node.

import { messageOf } from "./engine/errors";
import type { PlannedFlag } from "./engine/planned-flag";
import { isRecord } from "./engine/values";
import { clientFlagKeys } from "./registry.config";
import { engine } from "./server/app-engine";
import { currentRequest, givenRequest, noRequest } from "./server/places";
import { createReader, type FlagReader } from "./server/reader";
import type { AnyRequest } from "./server/request";
import type { ClientFlags, Flags } from "./types";

export type { ClientFlagKey, ClientFlags, FlagKey, Flags } from "./types";

export const { resolveAllFlags, getFlag, explainFlags } =
  createReader(currentRequest);

/** Reads for a request in hand: in the proxy, `getServerSideProps` or Express. */
export function flagsFor(request: AnyRequest): FlagReader {
  return createReader(givenRequest(request));
}

/** Reads no request, so a page stays static, with the values of its build. */
export const staticFlags = createReader(noRequest, { isStatic: true });

/** Every flag's default. */
export const defaultFlags = Object.fromEntries(
  engine.plan.flags.map(({ key, byDefault }) => [key, byDefault.value]),
) as Flags;

const listed = new Set<string>(clientFlagKeys);
const publicFlags = engine.plan.flags.filter(
  ({ key, definition }) => definition.client?.public && listed.has(key),
);

/** Keeps the public flags alone, in the form that browsers get them. */
export function pickClientFlags(flags: Flags): ClientFlags {
  const values: Record<string, unknown> = flags;
  return definedOf(
    publicFlags.map((flag) => [flag.key, serialized(flag, values[flag.key])]),
  ) as ClientFlags;
}

/** The Pages Router refuses a member that is `undefined`, at any depth. */
function definedOf(members: [string, unknown][]): object {
  const within = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(within);
    return isRecord(value) ? definedOf(Object.entries(value)) : value;
  };
  return Object.fromEntries(
    members
      .filter(([, value]) => value !== undefined)
      .map(([name, value]) => [name, within(value)]),
  );
}

function serialized(flag: PlannedFlag, value: unknown): unknown {
  const { client } = flag.definition;
  if (!client?.serialize) return value;
  try {
    return client.serialize(value);
  } catch (cause) {
    flag.complain("hook", `serialize failed: ${messageOf(cause)}`, cause);
    const fallback = flag.byDefault.value;
    return Object.is(value, fallback) ? undefined : serialized(flag, fallback);
  }
}
