// Makes a flag's context from the command line.

import type { Context } from "../../engine/definition";
import { isRecord } from "../../engine/values";
import { type Given, UsageError } from "../command";
import { readJson } from "../values";

export const CONTEXT_OPTIONS = {
  user: { takes: "<id>", help: "The user. With none, they are signed out" },
  workspace: { takes: "<id>", help: "Their workspace" },
  visitor: { takes: "<id>", help: "Their visitor id" },
  context: {
    takes: "<json>",
    help: 'More, such as {"user": {"plan": "premium"}}',
  },
};

export function contextOf(given: Given<typeof CONTEXT_OPTIONS>): Context {
  const { user, workspace, ...more } = asObject(
    readJson(given.context ?? "{}"),
    "--context",
  );
  // Further members are the user's too, so that {"plan": "premium"} does what it seems to.
  const getUser = holder("user", given.user, user, more);
  const getWorkspace = holder("workspace", given.workspace, workspace);
  const members = Object.entries(more).map(
    ([name, value]): [string, unknown] => [
      name,
      /^get[A-Z]/.test(name) ? () => Promise.resolve(value) : value,
    ],
  );
  return {
    getUser,
    getWorkspace,
    visitorId: given.visitor,
    ...Object.fromEntries(members),
  };
}

function holder(
  name: string,
  id: string | undefined,
  fields: unknown,
  more?: object,
): () => Promise<object | undefined> {
  const stated = asObject(fields ?? {}, `"${name}" in --context`);
  const exists = id !== undefined || isRecord(fields);
  const found = { ...more, ...stated, id: id ?? stated.id };
  return () => Promise.resolve(exists ? found : undefined);
}

function asObject(value: unknown, what: string): Record<string, unknown> {
  if (isRecord(value)) return value;
  throw new UsageError(
    `${what} must be an object, such as {"plan": "premium"}.`,
  );
}
