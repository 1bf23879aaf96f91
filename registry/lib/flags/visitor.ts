// Gives signed-out visitors a stable id, so that rollouts and splits reach them.

import {
  type NextFetchEvent,
  type NextRequest,
  NextResponse,
} from "next/server";
import type { Awaitable } from "./engine/definition";
import type { FlagRequest } from "./server/request";

const COOKIE = "flags-visitor";
const ONE_YEAR = 365 * 24 * 60 * 60;

type Proxy = (
  request: NextRequest,
  event: NextFetchEvent,
) => Awaitable<Response | null | undefined | void>;

export interface VisitorOptions {
  /** While this says no, a visitor gets no id, and loses the one they had. */
  consent?(request: NextRequest): Awaitable<boolean>;
}

/** For the config's context: `getVisitorId: () => readVisitorId(request)`. */
export function readVisitorId(
  request: FlagRequest,
): Promise<string | undefined> {
  return request.cookie(COOKIE);
}

/** Wraps your proxy, if you have one. A new id counts in the very first response. */
export function withVisitorId(
  proxy?: Proxy,
  { consent }: VisitorOptions = {},
): Proxy {
  return async (request, event) => {
    const mayHaveId = consent ? await consent(request) : true;
    const hasId = Boolean(request.cookies.get(COOKIE)?.value);
    if (hasId === mayHaveId) return proxy?.(request, event);

    const id = mayHaveId ? crypto.randomUUID() : "";
    if (id) request.cookies.set(COOKIE, id);
    else request.cookies.delete(COOKIE);

    const response = forwarding(request, await proxy?.(request, event));
    response.cookies.set(COOKIE, id, {
      maxAge: id ? ONE_YEAR : 0,
      httpOnly: true,
      sameSite: "lax",
      secure: request.nextUrl.protocol === "https:",
    });
    return response;
  };
}

/** The proxy's response, made to pass the changed cookies on to the page. */
function forwarding(
  { headers }: NextRequest,
  own: Awaited<ReturnType<Proxy>>,
): NextResponse {
  const next = NextResponse.next({ request: { headers } });
  if (!own) return next;
  const response =
    own instanceof NextResponse ? own : new NextResponse(own.body, own);
  const has = (name: string): boolean =>
    response.headers.has(`x-middleware-${name}`);
  if ((has("next") || has("rewrite")) && !has("override-headers")) {
    next.headers.delete("x-middleware-next");
    next.headers.forEach((value, name) => response.headers.set(name, value));
  }
  return response;
}
