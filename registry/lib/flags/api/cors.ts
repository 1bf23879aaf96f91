const ALLOWED = {
  "access-control-allow-credentials": "true",
  "access-control-allow-methods": "GET, POST",
  "access-control-allow-headers":
    "authorization, content-type, if-none-match, x-accept-flaggroup-hash, x-api-key",
  "access-control-expose-headers": "etag, retry-after, x-flaggroup-hash",
  "access-control-max-age": "600",
};

/** Gives the headers that let the listed sites' pages read a reply, and no others. */
export function corsFor(
  origins: readonly string[],
): (request: Request) => Record<string, string> {
  for (const origin of origins) {
    if (/^[a-z][\w+.-]*:\/\/[^/*\s]+$/.test(origin)) continue;
    throw new Error(
      `allowedOrigins has "${origin}". List each site as "https://example.com", with no path or wildcard.`,
    );
  }
  return ({ headers }) => {
    const origin = headers.get("origin") ?? "";
    const allowed = { ...ALLOWED, "access-control-allow-origin": origin };
    return { vary: "origin", ...(origins.includes(origin) && allowed) };
  };
}
