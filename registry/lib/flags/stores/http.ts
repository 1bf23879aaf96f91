// What the stores that speak HTTP have in common.

import { messageOf } from "../engine/errors";
import { parseUrl } from "./address";

/** The errors of `fetch` would repeat a password in the URL. */
export function httpUrl(url: string): URL {
  const parsed = parseUrl(url);
  if (!parsed.username && !parsed.password) return parsed;
  throw new Error(
    "A store's URL cannot hold a password. Pass a token instead.",
  );
}

/** The errors of `Headers` would repeat a token that they refuse. */
export function headersWith(token: string | undefined): Headers {
  try {
    return new Headers(token ? { authorization: `Bearer ${token}` } : {});
  } catch {
    throw new Error("its token has a character that no header can hold");
  }
}

export async function uncachedFetch(
  url: string,
  init: RequestInit,
): Promise<Response> {
  // Next.js's own fetch would count a poll as part of the page being rendered.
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

/** The error for a bad status. It passes Retry-After on, in seconds or as a date. */
export function refusal({ status, headers }: Response, detail = ""): Error {
  const after = headers.get("retry-after") ?? "";
  const retryAfterMs = /^\d+$/.test(after)
    ? Number(after) * 1_000
    : Date.parse(after) - Date.parse(headers.get("date") ?? "");
  const message = `it answered ${status}${detail && ` (${detail})`}`;
  return Object.assign(new Error(message), { retryAfterMs });
}
