// Checks values against a flag's schema, and asks the schema what it allows.

import type { AnyFlag } from "./definition";
import { messageOf } from "./errors";

export type Parsed =
  { ok: true; value: unknown } | { ok: false; problem: string };

export function parse(flag: AnyFlag, input: unknown): Parsed {
  try {
    const result = flag.schema.safeParse(input);
    if (result.success) return { ok: true, value: result.data };
    const issues = result.error.issues.map(({ path, message }) =>
      path.length > 0 ? `${path.join(".")}: ${message}` : message,
    );
    return { ok: false, problem: `fails the schema (${issues.join("; ")})` };
  } catch (error) {
    return { ok: false, problem: `broke the schema (${messageOf(error)})` };
  }
}

/** Asks by trying, which works for every version and wrapper of Zod. */
export function isBoolean(flag: AnyFlag): boolean {
  if (typeof (flag.defaultValue ?? false) !== "boolean") return false;
  return [true, false].every((input) => {
    const parsed = parse(flag, input);
    return parsed.ok && parsed.value === input;
  });
}

/** The flag's own `options`, else every value of a boolean or an enum. */
export function optionsOf(
  flag: AnyFlag,
): { value: unknown; label?: string }[] | undefined {
  if (flag.options) return [...flag.options];
  return choicesOf(flag)?.map((value) => ({ value }));
}

/** Every value that a boolean or an enum allows. */
export function choicesOf(flag: AnyFlag): unknown[] | undefined {
  if (isBoolean(flag)) return [false, true];
  const { options } = flag.schema as { options?: unknown[] };
  // A union has `options` too, but those are schemas.
  return options?.every((option) => typeof option !== "object")
    ? options
    : undefined;
}

/** A value as it should read in a message. */
export function show(value: unknown): string {
  if (typeof value !== "string" && typeof value !== "object") {
    return String(value);
  }
  try {
    return JSON.stringify(value);
  } catch {
    return "given";
  }
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** For values that all requests share, so that none can change another's. */
export function deepFreeze<T>(value: T): T {
  if ((Array.isArray(value) || isRecord(value)) && !Object.isFrozen(value)) {
    Object.values(Object.freeze(value)).forEach(deepFreeze);
  }
  return value;
}
