// Lets an alert's webhook kill one flag, and do nothing else.

import { kill } from "../control/edits";
import { FlagError, messageOf } from "../engine/errors";
import { engine, report } from "../server/app-engine";
import { bearerOf, isSameToken } from "../tokens";
import { publishEdit } from "./deployment";

/** Answers 200 once the store has the kill. It never reads the body. */
export async function killHook(
  request: Request,
  key: string,
): Promise<Response> {
  if (!(await holdsToken(request))) {
    const error = "Send this app's FLAGS_KILL_TOKEN as a bearer token.";
    return reply(401, { error }, { "www-authenticate": "Bearer" });
  }
  if (!engine.plan.byKey.has(key)) {
    return reply(404, { error: `There is no flag "${key}".` });
  }
  const reason = new URL(request.url).searchParams.get("reason") ?? undefined;
  try {
    await publishEdit(kill(key), { by: "the kill hook", via: "hook", reason });
    const { environment } = engine.options;
    return reply(200, { key, environment, killed: true });
  } catch (cause) {
    const error = `The kill is NOT live. ${messageOf(cause)}`;
    report(new FlagError("store", error, { key, cause }));
    return reply(503, { error });
  }
}

async function holdsToken({ headers }: Request): Promise<boolean> {
  const token = process.env.FLAGS_KILL_TOKEN;
  const offered = bearerOf(headers);
  if (!token || !offered) return false;
  if (token !== process.env.FLAGS_API_TOKEN) return isSameToken(offered, token);
  const message =
    "FLAGS_KILL_TOKEN is the same as FLAGS_API_TOKEN, which only reads, so the kill hook refuses it. Give it a value of its own.";
  report(new FlagError("hook", message));
  return false;
}

function reply(status: number, body: object, headers = {}): Response {
  return Response.json(body, {
    status,
    headers: { "cache-control": "no-store", ...headers },
  });
}
