import type { Audience } from "../codegen/catalog";
import { HttpError } from "./http-error";

/** A caller with the token sees all flags, and one with no token the public ones. */
export async function audienceOf(
  { headers, url }: Request,
  token = process.env.FLAGS_API_TOKEN,
): Promise<Audience> {
  // A page cannot stop a proxy from adding the app's own token to its requests.
  if (new URL(url).searchParams.get("audience") === "public") return "public";
  const bearer = /^Bearer\b *(.*)/i.exec(headers.get("authorization") ?? "");
  const offered = headers.get("x-api-key") ?? bearer?.[1];
  if (offered === undefined) return "public";
  if (token && (await isSame(offered, token))) return "all";
  throw new HttpError(
    401,
    "The token is not this app's FLAGS_API_TOKEN. Send that, or no token for the public flags.",
    { "www-authenticate": "Bearer" },
  );
}

/** Compares every byte of two digests, so that the time taken tells nothing. */
export async function isSame(offered: string, token: string): Promise<boolean> {
  const [ours, theirs] = await Promise.all([digest(token), digest(offered)]);
  const differing = ours.reduce(
    (bits, byte, index) => bits | (byte ^ Number(theirs[index])),
    0,
  );
  return differing === 0;
}

async function digest(text: string): Promise<Uint8Array> {
  const bytes = new TextEncoder().encode(text);
  return new Uint8Array(await crypto.subtle.digest("SHA-256", bytes));
}
