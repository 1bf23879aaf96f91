// Whose request is this, and may it be read? Next.js keeps the answer in its
// "work unit", which is not public: so whatever is new there is put to the test.

/** A scope in which no request may be read. */
export type Closed = "shared-cache" | "after" | "none";

/** A prerender counts as a request: there, reading one makes the page dynamic. */
export type NextScope = "request" | "private-cache" | Closed;

export interface WorkUnit {
  type?: string;
  phase?: string;
}

/**
 * `hasHeaders` is the last resort, as a call of `headers()` leaves a mark: it
 * makes a prerendered page dynamic, and fails a build in "use cache".
 */
export function scopeOf(
  unit: WorkUnit | undefined,
  hasHeaders: () => boolean,
): NextScope {
  const type = unit?.type;
  if (type === "cache" || type === "unstable-cache") return "shared-cache";
  if (type === "private-cache") return "private-cache";
  // The after() of a route or an action may still read the request. A page's may not.
  if (unit?.phase === "after") return hasHeaders() ? "request" : "after";
  if (type === "request" || type?.startsWith("prerender")) return "request";
  if (type === "build-time-generator") return "none";
  if (hasHeaders()) return "request";
  // What an unknown scope gives may be kept, and shown to anyone.
  return unit ? "shared-cache" : "none";
}

export function isClosed(scope: NextScope): scope is Closed {
  return scope !== "request" && scope !== "private-cache";
}
