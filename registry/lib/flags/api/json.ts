// Turns a flag's value into JSON, without passing off a loss as a value.

import { isRecord } from "../engine/values";

export interface Json {
  value: unknown;
  /** False where a part, such as a date, was turned into text. */
  isExact: boolean;
}

/** Throws for what JSON.stringify would spoil in silence, such as a Set or NaN. */
export function toJson(value: unknown): Json {
  let isExact = true;
  function checked(
    this: Record<string, unknown>,
    name: string,
    part: unknown,
  ): unknown {
    if (!isPlain(part)) throw new Error(`JSON cannot hold ${nameOf(part)}`);
    isExact &&= Object.is(this[name], part);
    return part;
  }
  const copy = JSON.parse(JSON.stringify({ value }, checked)) as Json;
  return { value: copy.value, isExact };
}

function isPlain(part: unknown): boolean {
  if (typeof part === "number") return Number.isFinite(part);
  if (typeof part !== "object")
    return ["string", "boolean", "undefined"].includes(typeof part);
  // A Set, a Map and their kin hide what they hold. A class with plain fields does not.
  return (
    part === null ||
    Array.isArray(part) ||
    isRecord(part) ||
    tagOf(part) === "Object"
  );
}

function nameOf(part: unknown): string {
  return typeof part === "number" ? String(part) : `a ${tagOf(part)}`;
}

function tagOf(part: unknown): string {
  return Object.prototype.toString.call(part).slice("[object ".length, -1);
}
