// The format of flags.state.json, which stores hold too.

import { isRecord } from "./values";

// cli/state/describe.ts of the first release, which shadcn leaves behind, imports this.
export type { Rule } from "./rule";

export const STATE_VERSION = 1;

/** Rules by flag key. Each is checked alone, so one bad rule spoils no other. */
export type Rules = Record<string, unknown>;

/** A short text for each rule, by environment and then by key. */
export type Marks = Record<string, Record<string, string>>;

export interface State {
  version: number;
  environments: Record<string, Rules>;
  /** Named conditions, by environment and then by name. */
  segments?: Record<string, Record<string, unknown>>;
  /** In a store: each rule's stamp. It starts with the time of the last kill or revival. */
  published?: Marks;
  /** In the file: what this checkout knows of each rule in the store, and of its kills. */
  seen?: Marks;
  /** In a store: the latest changes, newest first. */
  history?: HistoryEntry[];
}

/** One published change, as `flags history` lists it and `onChange` gets it. */
export interface HistoryEntry {
  /** The time, such as "2027-01-10T09:00:00.000Z". */
  at: string;
  by: string;
  via: "cli" | "console" | "hook";
  reason?: string | undefined;
  environment: string;
  /** A flag's key, or "segment:" and a segment's name. */
  key: string;
  /** `null` is no rule. The store's history leaves both out where they are too large. */
  before?: unknown;
  after?: unknown;
}

/** The document is sound, and this code is too old for it. */
export class NewerVersionError extends Error {}

/** Checks the frame around the rules. */
export function asState(document: unknown): State {
  const { version, environments } = isRecord(document) ? document : {};
  if (typeof version === "number" && version > STATE_VERSION) {
    throw new NewerVersionError(
      `it has "version": ${version}, and this code reads version ${STATE_VERSION}. Upgrade flags-runtime and flags-cli`,
    );
  }
  if (version !== undefined && version !== STATE_VERSION) {
    throw new Error(`its "version" must be the number ${STATE_VERSION}`);
  }
  if (!version || !isRecord(environments)) {
    throw new Error(
      `it must look like { "version": ${STATE_VERSION}, "environments": { … } }`,
    );
  }
  for (const [name, rules] of Object.entries(environments)) {
    if (!isRecord(rules))
      throw new Error(`"${name}" must be an object of rules`);
  }
  return document as State;
}

/** Reads by a name from outside, which may be one such as "constructor". */
export function own<T>(
  record: Record<string, T> | undefined,
  name: string,
): T | undefined {
  return record && Object.hasOwn(record, name) ? record[name] : undefined;
}

/** The time with which a rule's stamp starts, in milliseconds, or -1 if it has none. */
export function publishedAt(
  state: State,
  environment: string,
  key: string,
): number {
  const time = parseInt(own(own(state.published, environment), key) ?? "", 10);
  return Number.isNaN(time) ? -1 : time;
}

/** A kill holds whatever else is wrong with its rule. */
export function isKill(rule: unknown): boolean {
  return isRecord(rule) && rule.enabled === false;
}
