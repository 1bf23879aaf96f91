// What flags get where no request may be read: an error for each question about
// the person, who is unknown there, and must not pass for signed out.

import {
  isPromise,
  once,
  PERSONAL,
  shareGetters,
  whenReady,
} from "../engine/context";
import type { Awaitable } from "../engine/definition";
import { messageOf } from "../engine/errors";
import type { FlagContext } from "../kit";
import { isControlFlow } from "./control-flow";
import type { ReadableRequest } from "./request";
import type { Closed } from "./scope";

const WHERE: Record<Closed, string> = {
  "shared-cache": "in a shared cache (pass a context, or use staticFlags)",
  after:
    "in a page's after() (read it earlier, pass a context, or use staticFlags)",
  none: "outside a request of the App Router (use flagsFor(request), pass a context, or use staticFlags)",
};

function refuse(scope: Closed, cause?: unknown): never {
  if (isControlFlow(cause)) throw cause;
  const problem = `who is asking cannot be known ${WHERE[scope]}`;
  if (cause instanceof Error && cause.message === problem) throw cause;
  throw new Error(cause ? `${problem}: ${messageOf(cause)}` : problem, {
    cause,
  });
}

export function closedRequest(scope: Closed): ReadableRequest {
  const refused = (): never => refuse(scope);
  const read = (): Promise<never> => Promise.resolve().then(refused);
  const readers = { get: refused, has: refused, getAll: refused };
  const headers = once(() => Object.assign(new Headers(), readers));
  return {
    headers: read,
    cookie: read,
    // Many adapters read neither, and only tell requests apart by them.
    forAdapter: () => ({
      headers: headers(),
      cookies: readers,
    }),
  };
}

/** The config's context, with only the members that answer without a request. */
export function closedContext(
  scope: Closed,
  create: () => Awaitable<FlagContext>,
): Awaitable<FlagContext> {
  return whenReady(orRefuse(scope, create), (context) => {
    const members: Record<string, unknown> = { ...shareGetters(context) };
    for (const [name, member] of Object.entries(members)) {
      if (!name.startsWith("get") || typeof member !== "function") continue;
      // These may remember the page's user. With no page, the app may know better than Next.js.
      const isBarred = scope !== "none" && PERSONAL.includes(name);
      members[name] = (...args: unknown[]) =>
        isBarred
          ? refuse(scope)
          : orRefuse<unknown>(scope, () => Reflect.apply(member, null, args));
    }
    return members;
  });
}

/** Auth code often catches the error from `cookies()`, so no answer is a refusal too. */
function orRefuse<T>(scope: Closed, ask: () => Awaitable<T>): Awaitable<T> {
  const check = (answer: T): T => answer ?? refuse(scope);
  const fail = (cause: unknown): never => refuse(scope, cause);
  let answer: Awaitable<T>;
  try {
    answer = ask();
  } catch (cause) {
    return fail(cause);
  }
  return isPromise(answer) ? answer.then(check, fail) : check(answer);
}
