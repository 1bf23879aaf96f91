// The flags API: one handler on the standard Request and Response.

import { audienceOf } from "./audience";
import type { Call, HandlerOptions } from "./call";
import { corsFor } from "./cors";
import { eventStreams } from "./events";
import { serveGenerated } from "./generated";
import { errorResponse, HttpError } from "./http-error";
import { evaluateAll, evaluateOne } from "./ofrep";
import { serveFlag, serveGroup } from "./values";
import { viewFor } from "./view";

export type { HandlerOptions };

export type FlagsHandler = (request: Request) => Promise<Response>;

type Route = [
  method: "GET" | "POST",
  path: RegExp,
  serve: (call: Call, name: string) => Promise<Response>,
];

/** Serves flags, their types and OpenFeature's protocol below `basePath`. */
export function createFlagsHandler(given: HandlerOptions = {}): FlagsHandler {
  const basePath = (given.basePath ?? "/api/flags").replace(/\/$/, "");
  const options = { ...given, basePath, maxStreams: given.maxStreams ?? 1_000 };
  const corsHeaders = corsFor(given.allowedOrigins ?? []);
  const routes: Route[] = [
    ["GET", /^\/flags$/, (call) => serveGroup(call, "#root")],
    ["GET", /^\/flags\/(.+)$/, serveGroup],
    ["GET", /^\/flag\/(.+)$/, serveFlag],
    ["GET", /^\/type\/(.+)$/, serveGenerated],
    ["GET", /^\/events$/, eventStreams()],
    ["POST", /^\/ofrep\/v1\/evaluate\/flags$/, evaluateAll],
    ["POST", /^\/ofrep\/v1\/evaluate\/flags\/(.+)$/, evaluateOne],
  ];

  async function route(request: Request): Promise<Response> {
    if (request.method === "OPTIONS")
      return new Response(null, { status: 204 });
    const audience = await audienceOf(request, options.token);
    const url = new URL(request.url);
    const path = pathBelow(basePath, url);

    for (const [method, pattern, serve] of routes) {
      const [match, name = ""] = pattern.exec(path) ?? [];
      if (!match) continue;
      if (request.method.replace("HEAD", "GET") !== method) {
        throw new HttpError(405, `Use ${method} here.`, { allow: method });
      }
      const view = await viewFor(audience);
      return serve({ request, query: url.searchParams, view, options }, name);
    }
    throw new HttpError(404, `There is no such route. Try ${basePath}/flags.`);
  }

  return async (request) => {
    const response = await route(request).catch(errorResponse);
    const headers = {
      // Every reply depends on who asks. Compressing would hold events back.
      "cache-control": "private, no-store, no-transform",
      "x-content-type-options": "nosniff",
      ...corsHeaders(request),
    };
    for (const [name, value] of Object.entries(headers)) {
      response.headers.set(name, value);
    }
    if (request.method !== "HEAD") return response;
    await response.body?.cancel();
    return new Response(null, response);
  };
}

function pathBelow(mount: string, { pathname }: URL): string {
  // Some providers drop the path of their base URL, and come here by a rewrite.
  const basePath = pathname.startsWith("/ofrep/v1/") ? "" : mount;
  if (!`${pathname}/`.startsWith(`${basePath}/`)) {
    const message = `The flags handler serves ${basePath}. To mount it here, set its basePath.`;
    throw new HttpError(404, message);
  }
  try {
    return decodeURIComponent(
      pathname.slice(basePath.length).replace(/\/$/, ""),
    );
  } catch {
    throw new HttpError(400, 'The path has a stray "%". Write it as "%25".');
  }
}
