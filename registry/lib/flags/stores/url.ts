// State behind a URL: a bucket, a CDN or a raw file in a repository. Read-only.

import { checkSize, decode } from "../engine/document";
import { messageOf } from "../engine/errors";
import type { FlagStore } from "../engine/store";

export interface UrlStoreOptions {
  /** Sent as a bearer token. */
  token?: string;
  pollMs?: number;
}

/** Polls a URL, with its ETag, so that an unchanged document costs a 304. */
export function urlStore(
  url: string,
  { token, pollMs }: UrlStoreOptions = {},
): FlagStore {
  const { origin, pathname, username, password } = new URL(url);
  if (username || password) {
    throw new Error(
      "A store's URL cannot hold a password. Pass a token instead.",
    );
  }
  let last: { etag: string; text: string } | undefined;

  return {
    // The query is left out, since it often holds a signature.
    name: origin + pathname,
    pollMs,
    async read(signal) {
      const headers = new Headers();
      if (token) headers.set("authorization", `Bearer ${token}`);
      if (last) headers.set("if-none-match", last.etag);
      const response = await uncachedFetch(url, { headers, signal });
      if (response.status === 304 && last) return last.text;
      if (!response.ok) {
        await response.body?.cancel();
        throw new Error(`it answered ${response.status}`);
      }
      const text = decode(await boundedBody(response));
      const etag = response.headers.get("etag");
      last = etag ? { etag, text } : undefined;
      return text;
    },
  };
}

async function uncachedFetch(
  url: string,
  init: RequestInit,
): Promise<Response> {
  // Next.js's own fetch would tie every poll to the render that started the first.
  const { _nextOriginalFetch: send = fetch } = fetch as {
    _nextOriginalFetch?: typeof fetch;
  };
  try {
    return await send(url, { ...init, cache: "no-store" });
  } catch (error) {
    // Node.js says only "fetch failed", and keeps the reason in the cause.
    throw new Error(messageOf((error as Error).cause ?? error));
  }
}

async function boundedBody({ body }: Response): Promise<Uint8Array> {
  let size = 0;
  const limit = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, controller) {
      checkSize((size += chunk.length));
      controller.enqueue(chunk);
    },
  });
  return new Uint8Array(
    await new Response(body?.pipeThrough(limit)).arrayBuffer(),
  );
}
