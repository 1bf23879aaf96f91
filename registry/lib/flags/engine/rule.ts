// The format of one flag's rule.

import { isPercentage } from "./bucket";
import { own } from "./state";
import { isRecord } from "./values";

export interface Rule {
  /** `false` kills the flag. */
  enabled?: boolean;
  value?: unknown;
  rollout?: number;
  users?: (string | number)[];
  from?: string;
  until?: string;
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
