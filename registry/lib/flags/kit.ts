// All that a flag file and flags.config.ts are written with.

import type { z } from "zod";
import type {
  AnyFlag,
  Awaitable,
  Decide,
  Definition,
  Guard,
  Id,
} from "./engine/definition";
import type { FlagError } from "./engine/errors";
import type {
  DefinedFlag,
  Needs,
  NeedsOf,
  Percentage,
  Weights,
} from "./engine/inference";
import type { Reason } from "./engine/planned-flag";
import type { InputOf, OutputOf, Schema } from "./engine/schema";
import type { HistoryEntry } from "./engine/state";
import type { FlagStore } from "./engine/store";
import {
  createRollout,
  createSplit,
  type TargetedDecide,
  type TargetingOptions,
} from "./engine/targeting";
import type { User, Workspace } from "./flags.config";

// Only Next.js's browser build sees this import, and it stops there. A plain
// import would also throw in scripts, tests and Express.
// Storybook poses as that build, and gets an error of its own.
if (
  process.env.NEXT_RUNTIME === "" &&
  typeof require === "function" &&
  !("__STORYBOOK_PREVIEW__" in globalThis)
) {
  require.resolve("server-only"); // In a client component, use useFlag.
}

export type { FlagError, FlagStore, HistoryEntry };

/** What flags.config.ts can read of a request. Reading makes a page dynamic. */
export interface FlagRequest {
  headers(): Promise<Headers>;
  cookie(name: string): Promise<string | undefined>;
}

/** What flags may ask about a request. Add members from flags.config.ts. */
export interface FlagContext {
  getUser?(): Awaitable<User | null | undefined>;
  getWorkspace?(): Awaitable<Workspace | null | undefined>;
  /** Stands in for the id of a user who is signed out. */
  visitorId?: Id | null | undefined;
  /** The same, but read only when a flag needs it. */
  getVisitorId?(): Awaitable<Id | null | undefined>;
}

export type FlagDefinition<S extends Schema = z.ZodType> = Definition<
  S,
  FlagContext
>;

type Requirements = readonly (AnyFlag | Guard<FlagContext>)[];

/** Defines a flag. Its schema gives the type of every value, in and out. */
export function defineFlag<
  const Key extends string,
  S extends Schema,
  Fields extends keyof FlagDefinition,
  IsPublic extends boolean = false,
  Sent = OutputOf<S>,
  DecideNeeds extends Needs = "context",
  Requires extends Requirements = Requirements,
>(
  definition: Omit<
    FlagDefinition<NoInfer<S>>,
    "schema" | "client" | "decide"
  > & {
    key: Key;
    schema: S;
    client?: {
      /** Lets the value reach browsers, once `clientFlagKeys` lists it too. */
      public: IsPublic;
      /** Turns the value into the only thing that browsers get. */
      serialize?(value: OutputOf<S>): Sent;
      /** The schema of what `serialize` returns, for generated clients. */
      schema?: Schema;
    };
    decide?: Decide<InputOf<S>, FlagContext> & { "~needs"?: DecideNeeds };
    requires?: Requires;
  } & Record<Fields, unknown>,
): DefinedFlag<
  Key,
  S,
  FlagContext,
  {
    isPublic: NoInfer<IsPublic>;
    sent: NoInfer<Sent>;
    needs: NeedsOf<Fields, DecideNeeds, Requires>;
  }
> {
  return definition;
}

type Options = TargetingOptions<FlagContext>;

type Targeted<Value, Given> = TargetedDecide<Value, FlagContext> & {
  "~needs"?: "when" extends NoInfer<Given> ? "context" : "id";
};

/** On for this percentage of users. Raising it never turns anyone off. */
export function rollout<
  Percent extends number,
  Given extends keyof Options = never,
>(
  percent: Percentage<Percent>,
  options?: Options & Record<Given, unknown>,
): Targeted<boolean, Given> {
  return createRollout(percent as number, options);
}

/** Gives each user one variant for good, in proportion to these weights. */
export function split<
  const Shares extends Record<string, number>,
  Given extends keyof Options = never,
>(
  weights: Weights<Shares>,
  options?: Options & Record<Given, unknown>,
): Targeted<`${keyof Shares & (string | number)}` | undefined, Given> {
  return createSplit(weights as Shares, options) as never;
}

export interface Exposure {
  key: string;
  value: unknown;
  reason: Reason;
  context: FlagContext;
}

export interface FlagsConfig {
  /** The context for callers that pass none. Called only if a flag needs it. */
  context?:
    | FlagContext
    | ((request: FlagRequest) => Awaitable<FlagContext>)
    | undefined;
  /** What rules may target, by path, such as `{ "user.plan": z.enum(["free", "pro"]) }`. */
  attributes?: Record<string, Schema> | undefined;
  /** Unless set: FLAGS_ENV, VERCEL_ENV, NODE_ENV, or "development". */
  environment?: string | undefined;
  /** Unless set: the one that FLAGS_STORE_URL names, if any. */
  store?: FlagStore | undefined;
  /** The deadline of a resolution. Unless set: 1,000 ms. */
  timeoutMs?: number | undefined;
  /** Overrides for one browser, beside the toolbar's. The panel uses this. */
  overrides?(
    request: FlagRequest,
  ): Awaitable<Record<string, unknown> | undefined>;
  /** Who may use the console. Asked for its page, and again for each action. */
  authorize?(
    request: FlagRequest,
  ): Awaitable<{ name: string; canWrite: boolean } | null | undefined>;
  /** Hears of each published change, in the process that wrote it. */
  onChange?(entry: HistoryEntry): unknown;
  /** Hears of every failure. Unless set, they go to the log, without repeats. */
  onError?(error: FlagError): unknown;
  /** Hears of each flag that `getFlag` or `<ServerFlag>` reads. */
  onExposure?(exposure: Exposure): unknown;
}

/** Types the default export of flags.config.ts. */
export function configureFlags(config: FlagsConfig = {}): FlagsConfig {
  return config;
}
