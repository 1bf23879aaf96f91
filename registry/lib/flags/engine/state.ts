// The format of flags.state.json, which stores hold too.

import { isRecord } from "./values";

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
  /** In a store: the change that last wrote each rule. Its stamp starts with its time. */
  published?: Marks;
  /** In the file: the store's changes that this checkout has seen. */
  seen?: Marks;
}

/** The document is sound, and this code is too old for it. */
export class NewerVersionError extends Error {}

/** Checks the frame around the rules. */
export function asState(document: unknown): State {
  const { version, environments } = isRecord(document)
    ? document
    : ({} as State);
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

/** When the CLI last published a rule, in milliseconds, or -1 if it never did. */
export function publishedAt(
  state: State,
  environment: string,
  key: string,
): number {
  return parseInt(own(own(state.published, environment), key) ?? "-1");
}

/** A kill holds whatever else is wrong with its rule. */
export function isKill(rule: unknown): boolean {
  return isRecord(rule) && rule.enabled === false;
}
