// Reads the context: whose id counts, and each getter at most once.

import type { Awaitable, Context, Holder, Id } from "./definition";
import { isRecord } from "./values";

/** Whose id decides the bucket. A signed-out "user" counts as their visitor. */
export type Unit = "user" | "workspace" | "visitor";

type MaybeId = Awaitable<string | undefined>;

/** The getters that say who is asking. */
export const PERSONAL = ["getUser", "getWorkspace", "getVisitorId"];

export function isPromise<T>(value: Awaitable<T>): value is PromiseLike<T> {
  return typeof (value as PromiseLike<T> | undefined)?.then === "function";
}

/** Like `then`, but a value that is already here costs no promise. */
export function whenReady<T, U>(
  value: Awaitable<T>,
  next: (value: T) => Awaitable<U>,
): Awaitable<U> {
  return isPromise(value) ? value.then(next) : next(value);
}

export function idOf(context: Context, by: Unit): MaybeId {
  return whenReady(holderOf(context, by), (one) => idFrom(one, context, by));
}

export function holderOf(context: Context, by: Unit): Awaitable<Holder> {
  if (by === "visitor") return undefined;
  return by === "user" ? context.getUser?.() : context.getWorkspace?.();
}

export function idFrom(holder: Holder, context: Context, by: Unit): MaybeId {
  const id = asId(holder?.id);
  return by === "workspace" ? id : (id ?? visitorIdOf(context));
}

/** For allow-lists, which never match a visitor: they can choose their own id. */
export function userIdOf(context: Context): MaybeId {
  return whenReady(context.getUser?.(), (user) => asId(user?.id));
}

function visitorIdOf(context: Context): MaybeId {
  return asId(context.visitorId) ?? whenReady(context.getVisitorId?.(), asId);
}

export function asId(id: Id | null | undefined): string | undefined {
  return id === undefined || id === null || id === "" ? undefined : String(id);
}

/** A copy of the context in which every `getSomething()` runs at most once. */
export function shareGetters(context: Context): Context {
  const shared = membersOf(context);
  for (const name of Object.keys(shared)) {
    if (!name.startsWith("get")) continue;
    if (typeof shared[name] !== "function") continue;
    const getter = shared[name] as (...args: unknown[]) => unknown;
    const remembered = once(() => {
      const answer = getter.call(context);
      // An ORM's query is no promise, and would run again at each `then`.
      return isPromise(answer) && PERSONAL.includes(name)
        ? Promise.resolve(answer)
        : answer;
    });
    shared[name] = (...args: unknown[]) =>
      args.length > 0 ? getter.apply(context, args) : remembered();
  }
  return shared;
}

/** A class keeps its members on prototypes, and they may use its private fields. */
function membersOf(context: object): Record<string, unknown> {
  if (isRecord(context)) return { ...context };
  const members = {};
  for (
    let holder = context;
    Object.getPrototypeOf(holder);
    holder = Object.getPrototypeOf(holder) as object
  ) {
    for (const name of Object.getOwnPropertyNames(holder)) {
      const member: unknown = Reflect.get(context, name);
      Reflect.set(
        members,
        name,
        typeof member === "function" ? member.bind(context) : member,
      );
    }
  }
  return members;
}

/** Runs `produce` on the first call, and repeats its result or its error. */
export function once<T>(produce: () => T): () => T {
  let state: "unasked" | "done" | "failed" = "unasked";
  let result: unknown;
  return () => {
    if (state === "unasked") {
      try {
        result = produce();
        state = "done";
      } catch (error) {
        result = error;
        state = "failed";
      }
    }
    if (state === "failed") throw result;
    return result as T;
  };
}
