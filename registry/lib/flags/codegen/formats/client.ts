import type { Catalog } from "../catalog";
import { definitionsOf } from "../json-schema/code";
import { block, list, literal } from "../source";
import { outlineOf } from "./outline";
import { typescriptSections } from "./typescript";

/**
 * The client, with its own copy of the types and schemas: no way of writing a
 * relative import suits both Node.js and every bundler.
 */
export async function clientSections(catalog: Catalog): Promise<string[]> {
  const outline = outlineOf(catalog);
  const { printer } = outline;
  const flags = outline.flags.map(({ flag, shape }) => {
    const members = [
      `key: ${literal(flag.key)}`,
      `schema: ${printer.code(shape)}${flag.isOptional ? ".optional()" : ""}`,
      `defaultValue: ${literal(flag.defaultValue)}`,
    ];
    return list("{", members, "}");
  });
  const variables = [
    ...printer.declarations(),
    `const FLAGS: { key: string; schema: z.ZodType; defaultValue: unknown }[] = ${block("[", flags, "]")};`,
  ];
  return [
    'import { z } from "zod";',
    ...(await typescriptSections(catalog, outline)),
    ...definitionsOf(printer),
    ...variables,
    CLIENT,
  ];
}

const CLIENT = `export interface ClientOptions<Group extends FlagGroup> {
  /** The API's base URL, such as "https://example.com/api/flags". */
  url: string;
  /** The group to read. Unless set: "#root", which is every flag. */
  group?: Group;
  /** Served where there is no last good value, in place of the default. */
  fallback?: Partial<FlagGroups[NoInfer<Group>]>;
  /** FLAGS_API_TOKEN, if this file describes every flag. Never in a browser. */
  token?: string | undefined;
  /** How long to wait for a whole reply. Unless set: 2,000 ms. */
  timeoutMs?: number | undefined;
  fetch?: typeof fetch | undefined;
}

/** Whom the flags are for. */
export interface Caller {
  /** The user, whose id is \`targetingKey\`. The server heeds it only with the token. */
  context?: Record<string, unknown> | undefined;
  /** Such as a cookie, from which the app works out the user itself. */
  headers?: Record<string, string> | undefined;
}

export interface Failure {
  reason: "hash-mismatch" | "timeout" | "network" | "bad-reply" | "invalid-value";
  message: string;
}

/** Where a value can come from, best first. */
const SOURCES = ["server", "last-good", "fallback", "defaults"] as const;

export type Source = (typeof SOURCES)[number];

export interface Reading<Values> {
  values: Values;
  /** The worst source of any of the values. */
  source: Source;
  /** The first thing that went wrong, if anything did. */
  error?: Failure;
  /** The flags that did not come from the server, by key. */
  fallbacks: Record<string, Failure & { source: Source }>;
}

export interface FlagsClient<Values> {
  /** The fallback over the defaults: what to show before the first reply. */
  initialValues: Values;
  /** Asks the server. Whatever it answers, or fails to, every flag gets a value. */
  read(caller?: Caller): Promise<Reading<Values>>;
}

interface Reply {
  body?: unknown;
  error?: Failure;
}

const MAX_CALLERS = 1000;

/** Reads one group of flags from a Bunting app. */
export function createFlagsClient<Group extends FlagGroup = "#root">(
  options: ClientOptions<Group>,
): FlagsClient<FlagGroups[Group]> {
  const lastGoodByCaller = new Map<string, Map<string, unknown>>();

  // One user's last good values must never be served to another.
  function lastGoodFor({ context, headers = {} }: Caller): Map<string, unknown> {
    const caller = JSON.stringify([context, headers]);
    const lastGood = lastGoodByCaller.get(caller) ?? new Map<string, unknown>();
    lastGoodByCaller.delete(caller);
    lastGoodByCaller.set(caller, lastGood);
    const [quietest = caller] = lastGoodByCaller.keys();
    if (lastGoodByCaller.size > MAX_CALLERS) lastGoodByCaller.delete(quietest);
    return lastGood;
  }

  return {
    initialValues: settle(options, {}, new Map()).values,
    async read(caller = {}) {
      const reply = await request(options, caller);
      return settle(options, reply, lastGoodFor(caller));
    },
  };
}

async function request<Group extends FlagGroup>(
  options: ClientOptions<Group>,
  { context, headers }: Caller,
): Promise<Reply> {
  const { url, group, token, timeoutMs = 2000, fetch: send = fetch } = options;
  const { uri, hash } = descriptors[group ?? "#root"];
  const address = url.replace(/\\/+$/, "") + uri;
  const query = context ? \`?context=\${encodeURIComponent(JSON.stringify(context))}\` : "";
  const signal = AbortSignal.timeout(timeoutMs);
  const fail = (reason: Failure["reason"], what: string): Reply => ({
    error: { reason, message: \`\${address} \${what}.\` },
  });

  try {
    const init = {
      signal,
      cache: "no-store" as const,
      headers: {
        ...headers,
        ...(token ? { authorization: \`Bearer \${token}\` } : {}),
        "x-accept-flaggroup-hash": hash,
      },
    };
    const response = await send(address + query, init);
    const text = await response.text();
    if (response.status === 409) {
      return fail("hash-mismatch", "has other types than this client. Run flags types again");
    }
    if (!response.ok) return fail("bad-reply", \`answered \${response.status}\`);
    const body: unknown = JSON.parse(text);
    const isObject = typeof body === "object" && body && !Array.isArray(body);
    return isObject ? { body } : fail("bad-reply", "did not send an object");
  } catch (error) {
    if (signal.aborted) return fail("timeout", \`took over \${timeoutMs} ms\`);
    if (error instanceof SyntaxError) return fail("bad-reply", "did not send JSON");
    return fail("network", \`could not be reached (\${String(error)})\`);
  }
}

/** Takes each flag by itself, so that one bad value costs no other. */
function settle<Group extends FlagGroup>(
  { group, fallback }: ClientOptions<Group>,
  reply: Reply,
  lastGood: Map<string, unknown>,
): Reading<FlagGroups[Group]> {
  const prefix = !group || group === "#root" ? "" : \`\${group}/\`;
  const values = {} as FlagGroups[Group];
  const fallbacks: Reading<unknown>["fallbacks"] = {};
  let error = reply.error;

  for (const { key, schema, defaultValue } of FLAGS) {
    if (!key.startsWith(prefix)) continue;
    const path = key.slice(prefix.length).split("/");
    const parsed = reply.body ? schema.safeParse(valueAt(reply.body, path)) : undefined;
    if (parsed?.success) {
      lastGood.set(key, parsed.data);
      put(values, path, structuredClone(parsed.data));
      continue;
    }

    const failure: Failure = reply.error ?? {
      reason: "invalid-value",
      message: \`"\${key}": \${parsed?.error.issues[0]?.message}\`,
    };
    const given = valueAt(fallback, path);
    const [source, value]: [Source, unknown] = lastGood.has(key)
      ? ["last-good", lastGood.get(key)]
      : given !== undefined
        ? ["fallback", given]
        : ["defaults", defaultValue];
    put(values, path, structuredClone(value));
    fallbacks[key] = { ...failure, source };
    error ??= failure;
  }

  const ranks = Object.values(fallbacks).map(({ source }) => SOURCES.indexOf(source));
  const source = SOURCES[Math.max(0, ...ranks)] ?? "defaults";
  return { values, source, fallbacks, ...(error && { error }) };
}

function valueAt(root: unknown, path: string[]): unknown {
  return path.reduce(
    (holder: unknown, name): unknown => Object.getOwnPropertyDescriptor(holder ?? {}, name)?.value,
    root,
  );
}

function put(holder: object, [name = "", ...rest]: string[], value: unknown): void {
  if (rest.length === 0) {
    Object.assign(holder, { [name]: value });
    return;
  }
  const group = valueAt(holder, [name]) ?? {};
  Object.assign(holder, { [name]: group });
  put(group, rest, value);
}`;
