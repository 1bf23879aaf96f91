// What can go wrong with a flag, and how it is told without flooding a log.

export type FlagErrorKind =
  "decide" | "timeout" | "definition" | "override" | "state" | "store" | "hook";

/** What `onError` receives. Whatever was thrown is its `cause`. */
export class FlagError extends Error {
  override readonly name = "FlagError";
  readonly kind: FlagErrorKind;
  readonly key: string | undefined;

  constructor(
    kind: FlagErrorKind,
    message: string,
    { key, cause }: { key?: string | undefined; cause?: unknown } = {},
  ) {
    super(key === undefined ? message : `"${key}": ${message}`, { cause });
    this.kind = kind;
    this.key = key;
  }
}

export type Report = (error: FlagError) => void;

export function messageOf(error: unknown): string {
  if (typeof error !== "object" || error === null) return String(error);
  // A refused connection has a code, and often no message.
  const { message, code } = error as { message?: unknown; code?: unknown };
  const told = [message, code].find((part): part is string | number =>
    Boolean(part),
  );
  return String(told ?? "an error with no message");
}

const QUIET_MS = 60_000;

/** Logs one line for each cause, and a flag's same trouble once a minute. */
export function createLog(): Report {
  const lastLogged = new Map<string, number>();
  let lastCause: unknown;
  return ({ kind, key, cause, message }) => {
    const isOwnNews = kind === "store" || (kind === "state" && !key);
    const trouble = isOwnNews ? message : `${kind} ${key}`;
    // Date.now() would fail the build of a page that is being prerendered.
    const now = performance.now();
    const sharesCause = cause !== undefined && cause === lastCause;
    lastCause = cause;
    if (now - (lastLogged.get(trouble) ?? -QUIET_MS) < QUIET_MS) return;
    lastLogged.set(trouble, now);
    if (!sharesCause) console.error(`[flags] ${message}`);
  };
}

/** Calls one of the app's hooks, so that its failure harms nothing. */
export async function callHook(
  hook: () => unknown,
  onFailure: (cause: unknown) => void,
): Promise<void> {
  try {
    await hook();
  } catch (cause) {
    onFailure(cause);
  }
}
