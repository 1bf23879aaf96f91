// OpenFeature's remote evaluation protocol (OFREP), version 0.3.

import { ROOT } from "../codegen/groups";
import { sha1 } from "../codegen/hashes";
import { isRecord } from "../engine/values";
import config from "../flags.config";
import type { Call } from "./call";
import { type Evaluation, evaluate } from "./evaluate";
import { HttpError } from "./http-error";
import { parseJson, readBody } from "./input";

/** The basePath of next.config, which Next.js strips from a route's request. */
const NEXT_BASE_PATH = process.env.__NEXT_ROUTER_BASEPATH ?? "";

const ERROR_CODES: Record<number, string> = {
  400: "INVALID_CONTEXT",
  404: "FLAG_NOT_FOUND",
};

export async function evaluateOne(call: Call, key: string): Promise<Response> {
  try {
    const group = call.view.groupOf(key);
    const [flag] = await evaluated(call, group, key);
    return Response.json(flag, { headers: call.view.hashHeader(group) });
  } catch (error) {
    return failure(error, key);
  }
}

export async function evaluateAll(call: Call): Promise<Response> {
  const { request, view, options } = call;
  try {
    const keys = view.catalog.map(({ key }) => key);
    const endpoint = {
      requestUri: `${NEXT_BASE_PATH}${options.basePath}/events`,
    };
    const body = {
      flags: await evaluated(call, ROOT, keys),
      // For <LiveFlags>: can the app tell from a request who is asking?
      metadata: { hasContext: Boolean(config.context) },
      eventStreams: options.maxStreams > 0 ? [{ type: "sse", endpoint }] : [],
    };
    // It covers the values, so it changes with the context as well as the rules.
    const etag = `"${await sha1(JSON.stringify(body))}"`;
    const headers = { etag, ...view.hashHeader(ROOT) };
    return request.headers.get("if-none-match")?.includes(etag)
      ? new Response(null, { status: 304, headers })
      : Response.json(body, { headers });
  } catch (error) {
    return failure(error);
  }
}

async function evaluated(
  call: Call,
  group: string,
  keys: string | string[],
): Promise<object[]> {
  call.view.checkHash(call.request, group);
  const body = parseJson((await readBody(call.request)) || "{}", "body");
  if (!isRecord(body)) {
    throw new HttpError(400, 'The body must be an object: { "context": {} }.');
  }
  const evaluations = await evaluate(call, body.context ?? undefined, keys);
  return evaluations.map((evaluation) => ({
    key: evaluation.flag.key,
    value: evaluation.value,
    reason: reasonOf(evaluation),
    ...(call.view.audience === "all" && {
      metadata: { reason: evaluation.reason },
    }),
  }));
}

/**
 * STATIC says that everyone gets this value. A kill is never DISABLED: on that
 * reason a provider may serve its caller's default, which may be `true`.
 */
function reasonOf({ flag, reason }: Evaluation): string {
  if (reason === "killed") return "STATIC";
  if (reason === "error" || reason === "timeout") return "UNKNOWN";
  if (reason === "decide" && (flag.rollout ?? flag.split)) return "SPLIT";
  const isPersonal = flag.rule?.users ?? flag.rule?.rollout ?? flag.requires[0];
  const isFixed = reason === "state" || (reason === "default" && !flag.decides);
  return isFixed && !isPersonal ? "STATIC" : "TARGETING_MATCH";
}

/** The protocol has a shape of its own for these errors. */
function failure(error: unknown, key?: string): Response {
  if (!(error instanceof HttpError && error.status in ERROR_CODES)) throw error;
  const { status, message } = error;
  return Response.json(
    { key, errorCode: ERROR_CODES[status], errorDetails: message },
    { status },
  );
}
