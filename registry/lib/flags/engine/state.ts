// The format of flags.state.json, which stores hold too.

import { isPercentage } from "./bucket";
import { isRecord } from "./values";

export const STATE_VERSION = 1;

export interface Rule {
  /** `false` kills the flag. */
  enabled?: boolean;
  value?: unknown;
  rollout?: number;
  users?: (string | number)[];
  from?: string;
  until?: string;
}

/** Rules by flag key. Each is checked alone, so one bad rule spoils no other. */
export type Rules = Record<string, unknown>;

/** A short text for each rule, by environment and then by key. */
export type Marks = Record<string, Record<string, string>>;

export interface State {
  version: number;
  environments: Record<string, Rules>;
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

const TIME =
  /^(\d{4}-\d\d-\d\d)[T ]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:?\d\d)$/;

/** Whether this is a day of the calendar. Date.parse alone takes February 30. */
export function isDay(text: string): boolean {
  const time = Date.parse(`${text}T00:00:00Z`);
  return (
    !Number.isNaN(time) && new Date(time).toISOString().startsWith(`${text}T`)
  );
}

function isTime(value: unknown): boolean {
  const day = typeof value === "string" && TIME.exec(value)?.[1];
  return !!day && isDay(day) && !Number.isNaN(Date.parse(value));
}

function isIdList(value: unknown): boolean {
  const isId = (id: unknown): boolean =>
    typeof id === "string" ? id !== "" : Number.isSafeInteger(id);
  return Array.isArray(value) && value.every(isId);
}

const A_TIME = "a time with its zone, such as 2027-01-10T09:00:00Z";

const FIELDS: Record<string, [(value: unknown) => boolean, string]> = {
  enabled: [(value) => typeof value === "boolean", "true or false"],
  value: [() => true, "the flag's value"],
  rollout: [isPercentage, "a number from 0 to 100, in steps of 0.01"],
  users: [isIdList, 'a list of ids, such as ["u_42"]'],
  from: [isTime, A_TIME],
  until: [isTime, A_TIME],
};

/** What is wrong with a rule's shape, if anything. */
export function ruleProblem(rule: unknown): string | undefined {
  const names = Object.keys(FIELDS).join(", ");
  // An empty rule is what deleting a kill by hand leaves. It must not mean "on".
  if (!isRecord(rule) || Object.keys(rule).length === 0) {
    return `there must be one or more of ${names}`;
  }
  for (const [name, value] of Object.entries(rule)) {
    const field = own(FIELDS, name);
    if (!field) return `"${name}" is none of ${names}`;
    const [isValid, wanted] = field;
    if (isValid(value)) continue;
    return `"${name}" must be ${wanted}, not ${JSON.stringify(value)}`;
  }
  const { from, until } = rule as Rule;
  if (from && until && Date.parse(from) >= Date.parse(until)) {
    return '"from" must be earlier than "until"';
  }
  return undefined;
}
