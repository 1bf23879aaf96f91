// One way to read a request, whichever router or server it came through.

/** What flags.config.ts can read of a request. Reading makes a page dynamic. */
export interface FlagRequest {
  headers(): Promise<Headers>;
  cookie(name: string): Promise<string | undefined>;
}

/** A standard `Request`, or Node's, as in Express and `getServerSideProps`. */
export interface AnyRequest {
  headers: Headers | Record<string, string | string[] | undefined>;
}

export function readRequest(request: AnyRequest): FlagRequest {
  return {
    headers: async () => headersOf(request),
    cookie: async (name) => cookiesOf(headersOf(request)).get(name),
  };
}

export const NO_REQUEST = readRequest({ headers: {} });

function headersOf({ headers }: AnyRequest): Headers {
  if (typeof headers.get === "function") return headers as Headers;
  const copy = new Headers();
  for (const [name, values] of Object.entries(headers)) {
    // HTTP/2's pseudo-headers, such as ":path", are no valid names here.
    if (name.startsWith(":")) continue;
    for (const value of [values ?? []].flat()) copy.append(name, value);
  }
  return copy;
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
