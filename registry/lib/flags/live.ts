// Synchronous reads that follow the store, for servers that run for long.

import type { Id } from "./engine/definition";
import type { FactsOf, Needs } from "./engine/inference";
import type { Outcome, PlannedFlag } from "./engine/planned-flag";
import { shareOf } from "./engine/ramp";
import type { FlagContext } from "./kit";
import { engine, flagIn, freshen } from "./server/app-engine";
import { resolve } from "./server/places";
import type { FlagKey, Flags, Registry } from "./types";

type KeysThatNeed<Allowed extends Needs> = {
  [Key in FlagKey]: FactsOf<Registry[Key]>["needs"] extends Allowed
    ? Key
    : never;
}[FlagKey];

/** The flags with no `decide`, adapter or required function, in themselves or in what they require. */
export type LiveKey = KeysThatNeed<"nothing">;

/** Those, and the flags whose `decide` is a `rollout` or `split` with no `when`. */
export type RolloutKey = KeysThatNeed<"nothing" | "id">;

/** Each member is read afresh, so this can be kept for the life of the process. */
export interface LiveFlag<Value> {
  readonly value: Value;
  /** The flag's default. */
  readonly fallback: Value;
  /** Whether it is on: neither killed, nor false, nor at its `offValue`. */
  readonly enabled: boolean;
  /** The percentage that its state rule, or that rule's ramp, has now. */
  readonly rollout: number | undefined;
}

export interface LiveFlags {
  /** What `getFlag(key, {})` would give now. */
  get<Key extends LiveKey>(key: Key): Flags[Key];
  flag<Key extends LiveKey>(key: Key): LiveFlag<Flags[Key]>;
  flags: { readonly [Key in LiveKey]: LiveFlag<Flags[Key]> };
  /** Whether the flag is on for the user, workspace or visitor with this id. */
  isRolledOutFor(key: RolloutKey, id: Id): boolean;
  allEnabled(keys: readonly LiveKey[]): boolean;
  /** Calls back when the rules change. Returns the way to stop. */
  subscribe(listener: () => unknown): () => void;
  /** Ends the subscriptions. The last client to close also closes the store. */
  close(): void;
}

let openClients = 0;

/** Waits for the store's first read, up to the deadline. */
export async function openFlags(): Promise<LiveFlags> {
  openClients++;
  await freshen();
  // This one keeps a metered store awake, as these reads cannot wait for it.
  const subscriptions = new Set([engine.watch(() => undefined)]);
  let isOpen = true;

  function read(key: string, id?: Id): Outcome {
    if (isOpen) void freshen();
    const resolution = resolve(contextOf(id));
    const flag = flagIn(resolution.plan, key);
    if (!isSynchronous(flag, id !== undefined)) {
      throw new Error(
        `"${key}" needs a context. Use getFlag("${key}", context).`,
      );
    }
    void resolution.settle([flag]);
    return resolution.outcome(flag);
  }

  function flag(key: string): LiveFlag<unknown> {
    return {
      fallback: flagIn(engine.plan, key).byDefault.value,
      get value() {
        return read(key).value;
      },
      get enabled() {
        return read(key).on;
      },
      get rollout() {
        const rollout = flagIn(engine.plan, key).rule?.rollout;
        return rollout && shareOf(rollout, Date.now());
      },
    };
  }

  return {
    get: (key) => read(key).value as Flags[typeof key],
    flag: (key) => flag(key) as LiveFlag<Flags[typeof key]>,
    flags: Object.fromEntries(
      engine.plan.flags.map(({ key }) => [key, flag(key)]),
    ) as LiveFlags["flags"],
    isRolledOutFor: (key, id) => read(key, id).on,
    allEnabled: (keys) => keys.every((key) => read(key).on),
    subscribe(listener) {
      const stop = engine.watch(listener);
      subscriptions.add(stop);
      return () => {
        subscriptions.delete(stop);
        stop();
      };
    },
    close() {
      for (const stop of subscriptions) stop();
      if (isOpen && --openClients === 0) engine.follower?.stop();
      isOpen = false;
    },
  };
}

function contextOf(id: Id | undefined): FlagContext {
  if (id === undefined) return {};
  const holder = (): never => ({ id }) as never;
  return { getUser: holder, getWorkspace: holder, visitorId: id };
}

function isSynchronous(flag: PlannedFlag, hasId: boolean): boolean {
  return (
    (!flag.decides || (hasId && Boolean(flag.rollout ?? flag.split))) &&
    flag.guards.length === 0 &&
    flag.requires.every((parent) => !parent || isSynchronous(parent, hasId))
  );
}
