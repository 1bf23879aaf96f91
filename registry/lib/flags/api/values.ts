// GET /flags, /flags/<group> and /flag/<key>.

import { allGroups, type Group } from "../codegen/groups";
import type { Call } from "./call";
import { evaluate } from "./evaluate";
import { HttpError } from "./http-error";
import { parseJson } from "./input";
import { asText, envLines, plainLines, type Values } from "./text";

export async function serveGroup(call: Call, path: string): Promise<Response> {
  const group = call.view.group(path);
  const keys = allGroups(group).flatMap(({ flags }) =>
    [...flags.values()].map(({ key }) => key),
  );
  const values = await read(call, path, keys);
  return inFormat(call, path, {
    json: () => JSON.stringify(nested(group, values)),
    env: () => envLines(values),
    plain: () => plainLines(values),
  });
}

export async function serveFlag(call: Call, key: string): Promise<Response> {
  const group = call.view.groupOf(key);
  const values = await read(call, group, key);
  return inFormat(call, group, {
    json: () => JSON.stringify(values.get(key) ?? null),
    env: () => envLines(values),
    plain: () => asText(values.get(key)),
  });
}

async function read(
  call: Call,
  group: string,
  keys: string | string[],
): Promise<Values> {
  call.view.checkHash(call.request, group);
  const text = call.query.get("context");
  const stated = text === null ? undefined : parseJson(text, "context");
  const evaluations = await evaluate(call, stated, keys);
  return new Map(evaluations.map(({ flag, value }) => [flag.key, value]));
}

function nested({ flags, groups }: Group, values: Values): object {
  return Object.fromEntries<unknown>([
    ...[...flags].map(([name, { key }]) => [name, values.get(key)] as const),
    ...[...groups].map(
      ([name, group]) => [name, nested(group, values)] as const,
    ),
  ]);
}

function inFormat(
  { query, view }: Call,
  group: string,
  bodies: Record<"json" | "env" | "plain", () => string>,
): Response {
  const format = query.get("format") ?? "json";
  if (format !== "json" && format !== "env" && format !== "plain") {
    throw new HttpError(400, "The format must be json, env or plain.");
  }
  const type =
    format === "json" ? "application/json" : "text/plain; charset=utf-8";
  return new Response(bodies[format](), {
    headers: { "content-type": type, ...view.hashHeader(group) },
  });
}
