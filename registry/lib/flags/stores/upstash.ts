// State in Redis over HTTP, with fetch alone, so that it runs on the Edge runtime too.

import { checkSize, MAX_BYTES } from "../engine/document";
import type { FlagStore } from "../engine/store";
import { DEFAULT_KEY, nameOf } from "./address";
import { byDigest } from "./digests";
import { headersWith, httpUrl, refusal, uncachedFetch } from "./http";
import {
  isWritten,
  LOOK,
  OTHER_TYPE,
  refuseOtherType,
  SWAP,
} from "./redis-scripts";

export interface UpstashStoreOptions {
  /** The REST URL, such as https://eu1-example.upstash.io. */
  url: string;
  token: string;
  /** The key of the document. */
  key?: string | undefined;
  pollMs?: number | undefined;
  /** Unless it is `false`, an idle process stops polling. */
  metered?: boolean | undefined;
}

const GET_IF_CHANGED = `${LOOK}
if type(held) ~= "string" or digest == ARGV[1] then return {digest, 0, ""} end
return {digest, #held, #held <= ${MAX_BYTES} and held or ""}`;

const SYNC_TOKEN = "upstash-sync-token";

/** Polls Upstash's REST API. An unchanged poll is one command, and moves no document. */
export function upstashStore({
  url,
  token,
  key = DEFAULT_KEY,
  pollMs,
  metered = true,
}: UpstashStoreOptions): FlagStore {
  if (!/^https?:\/\//.test(url) || !token) {
    throw new Error(
      "upstashStore needs the REST URL, which starts with https://, and its token.",
    );
  }
  const { href } = httpUrl(url);
  let syncToken: string | null = null;

  async function send(
    command: string[],
    signal: AbortSignal | null = null,
  ): Promise<unknown> {
    const headers = headersWith(token);
    headers.set("content-type", "application/json");
    // A replica that is given this answers only once it has caught up.
    if (syncToken) headers.set(SYNC_TOKEN, syncToken);
    const body = JSON.stringify(command);
    const init = { method: "POST", headers, body, signal };
    const response = await uncachedFetch(href, init);
    const reply = (await response.json().catch(() => null)) as {
      result?: unknown;
      error?: unknown;
    } | null;
    if (!response.ok || reply?.result === undefined) {
      const detail =
        typeof reply?.error === "string" ? reply.error : "no reply of Redis's";
      throw refusal(response, detail.replaceAll(token.trim(), "<token>"));
    }
    syncToken = response.headers.get(SYNC_TOKEN) ?? syncToken;
    return reply.result;
  }

  return {
    name: nameOf(url, key),
    pollMs,
    metered,
    ...byDigest({
      async get(known, signal) {
        const command = ["EVAL_RO", GET_IF_CHANGED, "1", key, known];
        const reply = await send(command, signal);
        const [digest, size, document] = reply as [string, number, string];
        function text(): string {
          checkSize(size);
          return digest === OTHER_TYPE ? refuseOtherType() : document;
        }
        return { digest, text };
      },
      async swap(next, digest, warn) {
        const reply = await send(["EVAL", SWAP, "1", key, next, digest]);
        return isWritten(reply, key, warn);
      },
    }),
  };
}
