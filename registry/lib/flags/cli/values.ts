// Reads values that people type. What is unclear is refused, never guessed.

import { isPercentage } from "../engine/bucket";
import type { AnyFlag } from "../engine/definition";
import { isBoolean, parse, show } from "../engine/values";
import { UsageError } from "./command";

function refuse(text: string, wanted: string): never {
  throw new UsageError(`${JSON.stringify(text)} is not ${wanted}.`);
}

export function readBoolean(text: string): boolean {
  const word = text.trim().toLowerCase();
  if (word !== "true" && word !== "false") refuse(text, "true or false");
  return word === "true";
}

export function readNumber(text: string): number {
  const isDecimal = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text.trim());
  if (!isDecimal || !Number.isFinite(Number(text)))
    refuse(text, "a number, such as 1.5");
  return Number(text);
}

export function readInteger(text: string): number {
  const isWhole =
    /^[+-]?\d+$/.test(text.trim()) && Number.isSafeInteger(Number(text));
  return isWhole ? Number(text) : refuse(text, "a whole number, such as 25");
}

export function readPercentage(text: string): number {
  const percent = readNumber(text.replace(/%\s*$/, ""));
  return isPercentage(percent)
    ? percent
    : refuse(text, "from 0 to 100, in steps of 0.01");
}

export function readJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return refuse(text, 'JSON, such as {"limit": 5}');
  }
}

/** "a, b", or a JSON list where an item has a comma of its own. */
export function readList(text: string): string[] {
  if (!text.trim().startsWith("[")) {
    return text
      .split(",")
      .map((item) => item.trim())
      .filter(Boolean);
  }
  const list = readJson(text) as unknown[];
  return list.every((item) => typeof item === "string")
    ? list
    : refuse(text, "a list of texts");
}

/** The first reading of the text that the flag's schema accepts. */
export function readValueOf(flag: AnyFlag, text: string): unknown {
  if (isBoolean(flag) && text.trim() !== "null") return readBoolean(text);
  const asText = (): string => text;
  // For a flag of strings, 25 and true are text. For any other, JSON comes first.
  const readers: ((text: string) => unknown)[] =
    typeof flag.defaultValue === "string"
      ? [asText, readJson]
      : typeof flag.defaultValue === "number"
        ? [readNumber, readJson]
        : [readJson, Array.isArray(flag.defaultValue) ? readList : asText];

  let problem: unknown;
  for (const read of readers) {
    try {
      const input = read(text);
      const parsed = parse(flag, input);
      if (parsed.ok) return input;
      problem ??= new UsageError(
        `"${flag.key}": the value ${show(input)} ${parsed.problem}.`,
      );
    } catch (error) {
      problem ??= error;
    }
  }
  throw problem;
}
