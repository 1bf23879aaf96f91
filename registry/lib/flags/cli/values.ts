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
  refuseRounding(text);
  return Number(text);
}

/** Past 2^53, JavaScript silently takes a neighbour for a whole number. */
function refuseRounding(text: string): void {
  const number = Number(text);
  if (Math.abs(number) <= Number.MAX_SAFE_INTEGER) return;
  const digitsOf = (written: string): string =>
    written.replace(/e.*|\D/gi, "").replace(/^0+|0+$/g, "");
  if (digitsOf(text) !== digitsOf(number.toExponential()))
    refuse(
      text,
      `a number that JavaScript can hold: it would become ${number}`,
    );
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
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    refuse(text, 'JSON, such as {"limit": 5}');
  }
  const bare = text.replace(/"[^"\\]*(?:\\.[^"\\]*)*"/g, "");
  for (const [number] of bare.matchAll(/\d[\d.e+-]*/gi)) refuseRounding(number);
  return value;
}

/** "a, b", an item on each line, or a JSON list where an item has a comma of its own. */
export function readList(text: string): string[] {
  if (!text.trim().startsWith("[")) {
    return text
      .split(/[,\r\n]/)
      .map((item) => item.trim())
      .filter(Boolean);
  }
  const list = readJson(text) as unknown[];
  return list.every((item) => typeof item === "string")
    ? list
    : refuse(text, "a list of texts");
}

/** Ids stay text. Where no comma or line parts them, spaces and semicolons do. */
export function readIds(text: string): string[] {
  if (text.trim().startsWith("[")) {
    return (readJson(text) as unknown[]).map((id) =>
      typeof id === "string" || Number.isSafeInteger(id)
        ? String(id)
        : refuse(text, "a list of ids"),
    );
  }
  return text
    .trim()
    .split(/[,\r\n]/.test(text.trim()) ? /[,;\t\r\n]/ : /[;\s]/)
    .map((id) => id.trim().replace(/^(["'])(.*)\1$/, "$2"))
    .filter(Boolean);
}

/** "solid=80,outline=20". The order is kept, since it assigns the users. */
export function readWeights(texts: string[]): Record<string, number> {
  const weights = new Map<string, number>();
  for (const item of texts.flatMap(readList)) {
    const [, variant, weight] = /^(.+?)\s*[=:]\s*(\d+)%?$/.exec(item) ?? [];
    if (!variant)
      refuse(item, "a variant and a whole weight, such as solid=80");
    if (weights.has(variant))
      throw new UsageError(`The variant "${variant}" is there twice.`);
    weights.set(variant, Number(weight));
  }
  return Object.fromEntries(weights);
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
