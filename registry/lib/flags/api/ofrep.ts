// OpenFeature's remote evaluation protocol (OFREP), version 0.3.

import { ROOT } from "../codegen/groups";
import { sha1 } from "../codegen/hashes";
import { isRecord } from "../engine/values";
import config from "../flags.config";
import type { Call } from "./call";
import { evaluate } from "./evaluate";
import { HttpError } from "./http-error";
import { ParseError, parseJson, readBody } from "./input";
import { successOf } from "./ofrep-success";

/** The basePath of next.config, which Next.js strips from a route's request. */
const NEXT_BASE_PATH = process.env.__NEXT_ROUTER_BASEPATH ?? "";

const JSON_TYPE = { "content-type": "application/json" };

export async function evaluateOne(call: Call, key: string): Promise<Response> {
  try {
    const group = call.view.groupOf(key);
    const [flag] = await evaluated(call, group, key);
    return new Response(flag, {
      headers: { ...JSON_TYPE, ...call.view.hashHeader(group) },
    });
  } catch (error) {
    return failure(error, key);
  }
}

export async function evaluateAll(call: Call): Promise<Response> {
  const { request, query, view, options } = call;
  try {
    const keys = view.catalog.map(({ key }) => key);
    const flags = await evaluated(call, ROOT, keys);
    const search = query.get("audience") === "public" ? "?audience=public" : "";
    const endpoint = {
      requestUri: `${NEXT_BASE_PATH}${options.basePath}/events${search}`,
    };
    const rest = JSON.stringify({
      // For <LiveFlags>: can the app tell from a request who is asking?
      metadata: { hasContext: Boolean(config.context) },
      eventStreams: options.maxStreams > 0 ? [{ type: "sse", endpoint }] : [],
    });
    const body = `{"flags":[${flags.join()}],${rest.slice(1)}`;
    // It covers the values, so it changes with the context as well as the rules.
    const etag = `"${await sha1(body)}"`;
    const headers = { etag, ...view.hashHeader(ROOT) };
    return request.headers.get("if-none-match")?.includes(etag)
      ? new Response(null, { status: 304, headers })
      : new Response(body, { headers: { ...JSON_TYPE, ...headers } });
  } catch (error) {
    return failure(error);
  }
}

/** Each flag's reply, as JSON text. */
async function evaluated(
  call: Call,
  group: string,
  keys: string | string[],
): Promise<string[]> {
  call.view.checkHash(call.request, group);
  const body = parseJson((await readBody(call.request)) || "{}", "body");
  if (!isRecord(body)) {
    throw new HttpError(400, 'The body must be an object: { "context": {} }.');
  }
  const evaluations = await evaluate(call, body.context ?? undefined, keys);
  return evaluations.map((evaluation) => successOf(evaluation, call.view));
}

/** The protocol has a shape of its own for these errors. */
function failure(error: unknown, key?: string): Response {
  if (!(error instanceof HttpError && [400, 404].includes(error.status)))
    throw error;
  const { status, message } = error;
  const badRequest =
    error instanceof ParseError ? "PARSE_ERROR" : "INVALID_CONTEXT";
  const errorCode = status === 404 ? "FLAG_NOT_FOUND" : badRequest;
  return Response.json(
    { key, errorCode, errorDetails: message, metadata: {} },
    { status },
  );
}
