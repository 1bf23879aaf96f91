// State as text: whole for a file or a store, and in short for a message.

import { isRecord } from "../engine/values";

const LONGEST_LIST = 10;
const LONGEST_RULE = 1_000;

/** JSON with a line for each member down to `depth`, so that a rule is one line of a diff. */
export function printJson(
  document: object,
  depth: number,
  indent = "  ",
): string {
  function print(value: unknown, level: number): string {
    if (Array.isArray(value))
      return `[${value.map((item) => print(item, depth)).join(", ")}]`;
    if (!isRecord(value)) return JSON.stringify(value);
    const members = Object.entries(value)
      .filter(([, member]) => member !== undefined)
      .map(
        ([name, member]) =>
          `${JSON.stringify(name)}: ${print(member, level + 1)}`,
      );
    if (members.length === 0) return "{}";
    if (level >= depth) return `{ ${members.join(", ")} }`;
    const margin = `\n${indent.repeat(level)}`;
    return `{${members.map((member) => margin + indent + member).join(",")}${margin}}`;
  }
  return `${print(document, 0)}\n`;
}

/** A rule on one line, with long lists cut short. */
export function showRule(rule: unknown): string {
  if (rule === undefined || rule === null) return "no rule";
  const text = JSON.stringify(rule, (_, value: unknown) =>
    Array.isArray(value) && value.length > LONGEST_LIST
      ? value.slice(0, 3).concat(`… ${value.length - 3} more`)
      : value,
  );
  return text.length > LONGEST_RULE ? `${text.slice(0, LONGEST_RULE)}…` : text;
}

export function bytesOf(text: string): number {
  return new TextEncoder().encode(text).length;
}
