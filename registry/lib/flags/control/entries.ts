// An environment's rules and segments under one set of keys, since both are
// compared, published, stamped and pulled alike.

import { isKill, own, type State } from "../engine/state";
import { isRecord } from "../engine/values";
import { segmentsIn, segmentsOf } from "./segments";

export interface Difference {
  /** A flag's key, or a `segmentKey`. */
  key: string;
  /** `undefined` is no rule. */
  before: unknown;
  after: unknown;
}

const SEGMENT = "segment:";

export function segmentKey(name: string): string {
  return SEGMENT + name;
}

export function segmentName(key: string): string | undefined {
  return key.startsWith(SEGMENT) ? key.slice(SEGMENT.length) : undefined;
}

export function segmentsFor(
  state: State,
  environment: string,
): Record<string, unknown> {
  return own(state.segments, environment) ?? {};
}

export function entryIn(
  state: State,
  environment: string,
  key: string,
): unknown {
  const name = segmentName(key);
  return name === undefined
    ? own(own(state.environments, environment), key)
    : own(segmentsFor(state, environment), name);
}

/** The keys of the segments that these entries need. */
export function segmentKeysOf(
  state: State,
  environment: string,
  keys: string[],
): string[] {
  const segments = segmentsFor(state, environment);
  return keys.flatMap((key) => {
    const find = segmentName(key) === undefined ? segmentsOf : segmentsIn;
    return find(entryIn(state, environment, key), segments).map(segmentKey);
  });
}

/** A segment may test an attribute called "enabled", and that is no kill. */
export function kills(key: string, entry: unknown): boolean {
  return segmentName(key) === undefined && isKill(entry);
}

/** The keys of the flags whose kill these differences end. */
export function liftedBy(list: Difference[]): string[] {
  return list
    .filter(
      ({ key, before, after }) => kills(key, before) && !kills(key, after),
    )
    .map(({ key }) => key);
}

/** The keys that have an entry, or once had a published one. */
export function keysOf(environment: string, ...states: State[]): string[] {
  const keys = states.flatMap((state) => [
    ...Object.keys(segmentsFor(state, environment)).map(segmentKey),
    ...[state.environments, state.published, state.seen].flatMap((records) =>
      Object.keys(own<object>(records, environment) ?? {}),
    ),
  ]);
  return [...new Set(keys)];
}

/** JSON with members in one order, but for a split's: theirs assigns the users. */
export function canonical(entry: unknown): string {
  return JSON.stringify(entry ?? null, (name, value: unknown) =>
    isRecord(value) && name !== "split"
      ? Object.fromEntries(
          Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)),
        )
      : value,
  );
}

export function isSame(a: unknown, b: unknown): boolean {
  return a === b || canonical(a) === canonical(b);
}

export function differences(
  from: State,
  to: State,
  environment: string,
  keys = keysOf(environment, from, to),
): Difference[] {
  return keys
    .map((key) => ({
      key,
      before: entryIn(from, environment, key),
      after: entryIn(to, environment, key),
    }))
    .filter(({ before, after }) => !isSame(before, after));
}

export function withDifferences(
  state: State,
  environment: string,
  list: Pick<Difference, "key" | "after">[],
): State {
  const rules: [string, unknown][] = [];
  const named: [string, unknown][] = [];
  for (const { key, after } of list) {
    const name = segmentName(key);
    (name === undefined ? rules : named).push([name ?? key, after]);
  }
  const environments = withEntries(state.environments, environment, rules);
  if (named.length === 0) return { ...state, environments };
  const segments = withEntries(state.segments, environment, named);
  return { ...state, environments, segments };
}

/** Sets entries of a two-level record, and deletes those that are `undefined`. */
export function withEntries<T>(
  records: Record<string, Record<string, T>> | undefined,
  environment: string,
  entries: [string, T | undefined][],
): Record<string, Record<string, T>> {
  const next = new Map(Object.entries(own(records, environment) ?? {}));
  for (const [key, value] of entries) {
    if (value === undefined) next.delete(key);
    else next.set(key, value);
  }
  return { ...records, [environment]: Object.fromEntries(next) };
}
