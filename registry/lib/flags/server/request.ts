// One way to read a request, whichever router or server it came through.

import type { Awaitable } from "../engine/definition";
import type { FlagRequest } from "../kit";

export type { FlagRequest };

/** What the Flags SDK gives an adapter, and an `identify`. */
export interface AdapterRequest {
  headers: Headers;
  cookies: object;
}

export interface ReadableRequest extends FlagRequest {
  /** Unless set, the cookies are those in the headers. */
  forAdapter?(): Awaitable<AdapterRequest>;
}

type NodeHeaders = Record<string, string | string[] | undefined>;

/** A standard `Request`, or Node's, as in Express and `getServerSideProps`. */
export interface AnyRequest {
  headers: Headers | NodeHeaders;
}

export function readRequest(request: AnyRequest): FlagRequest {
  const headers = (): Promise<Headers> =>
    Promise.resolve(request).then(headersOf);
  return {
    headers,
    cookie: async (name) => cookiesOf(await headers()).get(name),
  };
}

export const NO_REQUEST: FlagRequest = {
  headers: () => Promise.resolve(new Headers()),
  cookie: () => Promise.resolve(undefined),
};

const copies = new WeakMap<NodeHeaders, { text: string; copy: Headers }>();

/** The same object while the headers are the same, as adapters tell requests apart by it. */
export function headersOf({ headers }: AnyRequest): Headers {
  if (isStandard(headers)) return headers;
  const text = JSON.stringify(headers);
  const known = copies.get(headers);
  if (known?.text === text) return known.copy;

  const copy = new Headers();
  for (const [name, values] of Object.entries(headers)) {
    // HTTP/2's pseudo-headers, such as ":path", are no valid names here.
    if (name.startsWith(":")) continue;
    for (const value of [values ?? []].flat()) copy.append(name, value);
  }
  copies.set(headers, { text, copy });
  return copy;
}

function isStandard(headers: Headers | NodeHeaders): headers is Headers {
  return typeof headers.get === "function";
}

export function cookiesOf(headers: Headers): Map<string, string> {
  const cookies = new Map<string, string>();
  for (const pair of headers.get("cookie")?.split(";") ?? []) {
    const [name = "", ...value] = pair.trim().split("=");
    try {
      cookies.set(name, decodeURIComponent(value.join("=")));
    } catch {
      // A malformed cookie is skipped, as Next.js skips it.
    }
  }
  return cookies;
}
