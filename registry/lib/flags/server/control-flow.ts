// Next.js redirects, shows not-found and stops prerendering by throwing.
// Those errors are not a flag's failure, and must reach it unchanged.

const DIGESTS =
  /^(NEXT_|DYNAMIC_SERVER_USAGE|BAILOUT_TO_CLIENT_SIDE_RENDERING|HANGING_PROMISE_REJECTION)/;

export function isControlFlow(error: unknown): boolean {
  // An auth library may have wrapped it. The limit is for causes that loop.
  for (let depth = 0; error && depth < 10; depth++) {
    const { digest, code, $$typeof, cause } = error as Record<string, unknown>;
    if (typeof digest === "string" && DIGESTS.test(digest)) return true;
    if (code === "NEXT_STATIC_GEN_BAILOUT") return true;
    if ($$typeof === Symbol.for("react.postpone")) return true;
    error = cause;
  }
  return false;
}
