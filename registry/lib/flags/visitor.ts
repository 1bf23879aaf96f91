// Gives signed-out visitors a stable id, so that rollouts and splits reach them.

import {
  type NextFetchEvent,
  type NextMiddleware,
  type NextRequest,
  NextResponse,
} from "next/server";
import type { Awaitable } from "./engine/definition";
import type { FlagRequest } from "./server/request";

const COOKIE = "flags-visitor";
const ONE_YEAR = 365 * 24 * 60 * 60;
const PRIVATE = "private, no-cache";

type Answer = Awaited<ReturnType<NextMiddleware>>;

type AppProxy = (
  request: NextRequest,
  event: NextFetchEvent,
) => Awaitable<Answer>;

export interface VisitorOptions {
  /** While this says no, a visitor gets no id, and loses the one they had. */
  consent?: ((request: NextRequest) => Awaitable<boolean>) | undefined;
}

/** For the config's context: `getVisitorId: () => readVisitorId(request)`. */
export function readVisitorId(
  request: FlagRequest,
): Promise<string | undefined> {
  return request.cookie(COOKIE);
}

/**
 * Wraps your proxy, if you have one. A new id counts in the very first response.
 * No shared cache may keep a response that sets the id, or that your proxy picked.
 */
export function withVisitorId(
  proxy?: AppProxy,
  { consent }: VisitorOptions = {},
): AppProxy {
  return async (request, event) => {
    const mayHaveId = consent ? await consent(request) : true;
    const hasId = Boolean(request.cookies.get(COOKIE)?.value);
    if (hasId === mayHaveId) return keptPrivate(await proxy?.(request, event));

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
    response.headers.set("cache-control", PRIVATE);
    return response;
  };
}

/** A rewrite or a redirect may be one visitor's variant, under a URL that all share. */
function keptPrivate(own: Answer): Answer {
  if (!own || own.headers.has("x-middleware-next")) return own;
  if (own.headers.has("cache-control")) return own;
  const response = editable(own);
  response.headers.set("cache-control", PRIVATE);
  return response;
}

function editable(response: Response): NextResponse {
  return response instanceof NextResponse
    ? (response as NextResponse)
    : new NextResponse(response.body, response);
}

/** The proxy's response, made to pass the changed cookies on to the page. */
function forwarding({ headers }: NextRequest, own: Answer): NextResponse {
  const next = NextResponse.next({ request: { headers } });
  if (!own) return next;
  const response = editable(own);
  const has = (name: string): boolean =>
    response.headers.has(`x-middleware-${name}`);
  if ((has("next") || has("rewrite")) && !has("override-headers")) {
    next.headers.delete("x-middleware-next");
    for (const [name, value] of next.headers) response.headers.set(name, value);
  }
  return response;
}
