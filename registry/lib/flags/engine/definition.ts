// What a flag is. These are the types that a flag file is checked against.

import type { Adapter } from "flags";
import type { InputOf, OutputOf, Schema } from "./schema";

export type Awaitable<T> = T | PromiseLike<T>;

export type Id = string | number;

/** A user or a workspace, if there is one. */
export type Holder = { id?: Id | null | undefined } | null | undefined;

/** What the engine reads from a context. The app's own is `FlagContext`. */
export interface Context {
  getUser?(): Awaitable<Holder>;
  getWorkspace?(): Awaitable<Holder>;
  visitorId?: Id | null | undefined;
  getVisitorId?(): Awaitable<Id | null | undefined>;
}

/** The flag that is being decided, as `decide` is told of it. */
export interface FlagIdentity {
  key: string;
  salt?: string | undefined;
}

/** Gives a flag's value, or `undefined` to serve the default. */
export type Decide<Value, Ctx> = (
  context: Ctx,
  flag: FlagIdentity,
) => Awaitable<Value | undefined>;

/** Says who may have a flag at all. No rule can widen that. */
export interface Guard<Ctx> {
  (context: Ctx): Awaitable<unknown>;
  key?: never;
}

export interface Definition<S extends Schema, Ctx> {
  key: string;
  schema: S;
  description?: string | undefined;
  /** Served when nothing else answers, and when `decide` fails. */
  defaultValue: InputOf<S>;
  /** Served when killed. Unless set: `false` for a boolean, else the default. */
  offValue?: InputOf<S>;
  /** Choices for the toolbar and precompute. Booleans and enums need none. */
  options?: readonly { value: OutputOf<S>; label?: string }[];
  client?: {
    /** Lets the value reach browsers, once `clientFlagKeys` lists it too. */
    public: boolean;
    /** Turns the value into the only thing that browsers get. */
    serialize?(value: OutputOf<S>): unknown;
    /** The schema of what `serialize` returns, for generated clients. */
    schema?: Schema | undefined;
  };
  /** Flags that must be on and functions that must say yes, or else it is off. */
  requires?: readonly (AnyFlag | Guard<Ctx>)[];
  decide?: Decide<InputOf<S>, Ctx>;
  /** A Flags SDK adapter, which is asked when there is no `decide`. */
  adapter?: AnyAdapter | (() => AnyAdapter);
  /** Whom the adapter is asked about. Unless set: `{ targetingKey: id }`. */
  identify?(context: Ctx): unknown;
  /** Stands in for the key in bucketing, so that a rename moves nobody. */
  salt?: string | undefined;
  owner?: string | undefined;
  /** A day such as "2027-03-31", after which `flags check` warns. */
  expires?: string | undefined;
  /** Here to stay: `flags check` never calls it stale. */
  permanent?: boolean | undefined;
}

/** An adapter's answer is checked by the schema, so its own types are moot. */
export type AnyAdapter = Omit<
  Adapter<unknown, unknown>,
  "decide" | "bulkDecide" | "experimental_reportOverride"
> & { decide(params: never): unknown };

/** Any flag, whatever its schema and the app's context. */
export type AnyFlag = Definition<Schema, never>;
