import type { Audience } from "../codegen/catalog";
import { bearerOf, isSameToken } from "../tokens";
import { HttpError } from "./http-error";

/** A caller with the token sees all flags, and one with no token the public ones. */
export async function audienceOf(
  { headers, url }: Request,
  token = process.env.FLAGS_API_TOKEN,
): Promise<Audience> {
  // A page cannot stop a proxy from adding the app's own token to its requests.
  if (new URL(url).searchParams.get("audience") === "public") return "public";
  const offered = headers.get("x-api-key") ?? bearerOf(headers);
  if (offered === undefined) return "public";
  if (token && (await isSameToken(offered, token))) return "all";
  throw new HttpError(
    401,
    "The token is not this app's FLAGS_API_TOKEN. Send that, or no token for the public flags.",
    { "www-authenticate": "Bearer" },
  );
}
