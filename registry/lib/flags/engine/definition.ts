// What a flag is. These are the types that a flag file is checked against.

import type { Adapter } from "flags";
import type { z } from "zod";

export type Awaitable<T> = T | PromiseLike<T>;

export type Id = string | number;

/** What the engine reads from a context. The app's own is `FlagContext`. */
export interface Context {
  getUser?(): Awaitable<{ id?: Id | null } | null | undefined>;
  getWorkspace?(): Awaitable<{ id?: Id | null } | null | undefined>;
  visitorId?: Id | null;
  getVisitorId?(): Awaitable<Id | null | undefined>;
}

/** The flag that is being decided, as `decide` is told of it. */
export interface FlagIdentity {
  key: string;
  salt?: string;
}

/** Gives a flag's value, or `undefined` to serve the default. */
export type Decide<Value, Ctx> = (
  context: Ctx,
  flag: FlagIdentity,
) => Awaitable<Value | undefined>;

export interface Definition<Schema extends z.ZodType, Ctx> {
  key: string;
  schema: Schema;
  description?: string;
  /** Served when nothing else answers, and when `decide` fails. */
  defaultValue: z.input<Schema>;
  /** Served when killed. Unless set: `false` for a boolean, else the default. */
  offValue?: z.input<Schema>;
  /** Choices for the toolbar and precompute. Booleans and enums need none. */
  options?: readonly { value: z.output<Schema>; label?: string }[];
  client?: {
    /** Lets the value reach browsers, once `clientFlagKeys` lists it too. */
    public: boolean;
    /** Turns the value into the only thing that browsers get. */
    serialize?(value: z.output<Schema>): unknown;
    /** The schema of what `serialize` returns, for generated clients. */
    schema?: z.ZodType;
  };
  /** Flags that must all be on, or else this one serves its off value. */
  requires?: readonly AnyFlag[];
  decide?: Decide<z.input<Schema>, Ctx>;
  /** A Flags SDK adapter, which is asked when there is no `decide`. */
  adapter?: AnyAdapter | (() => AnyAdapter);
  /** Whom the adapter is asked about. Unless set: `{ targetingKey: id }`. */
  identify?(context: Ctx): unknown;
  /** Stands in for the key in bucketing, so that a rename moves nobody. */
  salt?: string;
  owner?: string;
  /** A day such as "2027-03-31", after which `flags check` warns. */
  expires?: string;
  /** Here to stay: `flags check` never calls it stale. */
  permanent?: boolean;
}

/** An adapter's answer is checked by the schema, so its own types are moot. */
export type AnyAdapter = Omit<
  Adapter<unknown, unknown>,
  "decide" | "bulkDecide" | "experimental_reportOverride"
> & { decide(params: never): unknown };

/** Any flag, whatever its schema and the app's context. */
export type AnyFlag = Definition<z.ZodType, never>;
