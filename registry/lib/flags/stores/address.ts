// Takes a store's URL apart, and keeps its secrets out of every message.

export const DEFAULT_KEY = "bunting:state";

/** Unlike `new URL`, whose error holds the whole URL. */
export function parseUrl(url: string): URL {
  // PostgreSQL's URL for a Unix socket has a user and no host.
  const whole = url.replace(/^(postgres\w*:\/\/[^/]*@)\//, "$1localhost/");
  if (URL.canParse(whole)) return new URL(whole);
  throw new Error(
    "The store's URL is not valid. Check its host and port, and percent-encode its password.",
  );
}

/** Names a key of a database by the URL, less its user, password and query. */
export function nameOf(url: string, key: string): string {
  const { protocol, host, pathname, search, hash } = parseUrl(url);
  // A bare "/", "?" or "#" ends the host, so part of the password is taken for one.
  if ((pathname + search + hash).includes("@")) {
    throw new Error(
      "The store's URL has an @ after its host. Percent-encode its user and password.",
    );
  }
  return `${protocol}//${host}${pathname} (${key})`;
}
