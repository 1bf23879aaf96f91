import { z } from "zod";
import type { HandlerOptions } from "@/lib/flags/api";
import type { AnyFlag } from "@/lib/flags/engine/definition";
import type { FlagContext, FlagRequest } from "@/lib/flags/kit";
import { loadRuntime, type Setup } from "../../support/runtime";
import { flag } from "../codegen/flags";

export const TOKEN = { authorization: "Bearer s3cret" };
export const PUBLIC = { client: { public: true } };

export const FLAGS = [
  flag("export", z.boolean(), false, {
    ...PUBLIC,
    decide: async (context: FlagContext) =>
      (await context.getUser?.())?.plan === "pro",
  }),
  flag("billing/seats", z.int(), 5, PUBLIC),
  flag("billing/eu/vat", z.number(), 21.5, PUBLIC),
  flag("billing/margin", z.number(), 0.4),
  flag("internal/host", z.string(), "db.internal"),
  flag(
    "model",
    z.object({ id: z.string(), apiKey: z.string() }),
    { id: "small", apiKey: "sk-1" },
    {
      client: {
        public: true,
        serialize: (value) => Object(value).id,
        schema: z.string(),
      },
    },
  ),
];

/** An app whose user and plan are in cookies. */
function context(request: FlagRequest): FlagContext {
  return {
    async getUser() {
      const id = await request.cookie("user");
      return id ? { id, plan: await request.cookie("plan") } : null;
    },
  };
}

/** A fresh handler over these flags, and ways to call it below its base path. */
export async function loadApi(
  flags: AnyFlag[] = FLAGS,
  setup: Setup & { options?: HandlerOptions } = {},
) {
  const { errors } = await loadRuntime(flags, {
    ...setup,
    config: { context, ...setup.config },
  });
  const { createFlagsHandler } = await import("@/lib/flags/api");
  const handler = createFlagsHandler({ token: "s3cret", ...setup.options });

  const send = (path: string, init?: RequestInit) =>
    handler(new Request(`http://app.test/api/flags${path}`, init));
  const get = (path: string, headers = {}) => send(path, { headers });
  return {
    handler,
    errors,
    send,
    get,
    json: async (path: string, headers = {}) =>
      (await get(path, headers)).json(),
    text: async (path: string, headers = {}) =>
      (await get(path, headers)).text(),
    /** With the key "", it asks for every flag. */
    ofrep: (key: string, context: unknown = {}, headers = {}) =>
      send(`/ofrep/v1/evaluate/flags${key && `/${key}`}`, {
        method: "POST",
        headers,
        body: JSON.stringify({ context }),
      }),
  };
}
