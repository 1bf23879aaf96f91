// State behind a URL: a bucket, a CDN or a raw file in a repository. Read-only.

import { checkSize, decode } from "../engine/document";
import type { FlagStore } from "../engine/store";
import { headersWith, httpUrl, refusal, uncachedFetch } from "./http";

export interface UrlStoreOptions {
  /** Sent as a bearer token. */
  token?: string | undefined;
  pollMs?: number | undefined;
  /** Set it where each request is billed, so that an idle process stops polling. */
  metered?: boolean | undefined;
}

/** Polls a URL, with its ETag, so that an unchanged document costs a 304. */
export function urlStore(
  url: string,
  { token, pollMs, metered }: UrlStoreOptions = {},
): FlagStore {
  const { origin, pathname } = httpUrl(url);
  let last: { etag: string; text: string } | undefined;

  return {
    // The query is left out, since it often holds a signature.
    name: origin + pathname,
    pollMs,
    metered,
    async read(signal) {
      const headers = headersWith(token);
      if (last) headers.set("if-none-match", last.etag);
      const response = await uncachedFetch(url, { headers, signal });
      if (response.status === 304 && last) return last.text;
      if (!response.ok) {
        await response.body?.cancel();
        throw refusal(response);
      }
      const text = decode(await boundedBody(response));
      const etag = response.headers.get("etag");
      last = etag ? { etag, text } : undefined;
      return text;
    },
  };
}

async function boundedBody({ body }: Response): Promise<Uint8Array> {
  let size = 0;
  const limit = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, controller) {
      size += chunk.length;
      checkSize(size);
      controller.enqueue(chunk);
    },
  });
  return new Uint8Array(
    await new Response(body?.pipeThrough(limit)).arrayBuffer(),
  );
}
