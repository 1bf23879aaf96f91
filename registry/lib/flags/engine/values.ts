// Checks values against a flag's schema, and asks the schema what it allows.

import { isPromise } from "./context";
import type { AnyFlag } from "./definition";
import { type Parsed, type Schema, validate } from "./schema";
import { shapeOf } from "./shape";

export type { Parsed };

/** For a caller that cannot wait. An async schema's input passes as it is written. */
export function parse(flag: AnyFlag, input: unknown): Parsed {
  const parsed = validate(flag.schema, input);
  return isPromise(parsed) ? { ok: true, value: input } : parsed;
}

/** Asks by trying, which works for every validator and wrapper. */
export function isBoolean({ schema, defaultValue }: AnyFlag): boolean {
  if (typeof (defaultValue ?? false) !== "boolean") return false;
  return [true, false].every(
    (input) => keeps(schema, input) ?? typeof defaultValue === "boolean",
  );
}

/** Whether the schema gives this value back unchanged. An async one cannot say. */
function keeps(schema: Schema, input: unknown): boolean | undefined {
  const parsed = validate(schema, input);
  return isPromise(parsed) ? undefined : parsed.ok && parsed.value === input;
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
  const { schema } = flag;
  const literals = shapeOf(schema).literals?.filter(
    (value) => value !== null && value !== undefined && parse(flag, value).ok,
  );
  // After a transform, what is written is not what is served.
  if (!literals?.every((value) => keeps(schema, value) ?? true))
    return undefined;
  return keeps(schema, null) ? [...literals, null] : literals;
}

/** A value as it should read in a message. */
export function show(value: unknown): string {
  if (typeof value === "number" || typeof value === "bigint") return `${value}`;
  try {
    return JSON.stringify(value) ?? typeof value;
  } catch {
    return "given";
  }
}

/** A replacer for JSON.stringify, which refuses a bigint. */
export function bigintAsText(_name: string, value: unknown): unknown {
  return typeof value === "bigint" ? `${value}` : value;
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

export function isList(value: unknown): value is unknown[] {
  return Array.isArray(value);
}

/** Whether two values are equal, member by member. */
export function isSame(a: unknown, b: unknown): boolean {
  if (a instanceof Date && b instanceof Date) return +a === +b;
  if (isList(a) && isList(b)) return isSame({ ...a }, { ...b });
  if (!isRecord(a) || !isRecord(b)) return a === b;
  return Object.keys({ ...a, ...b }).every((name) => isSame(a[name], b[name]));
}

/** `Object.isFrozen` would stop at a `.readonly()`, which freezes only the outside. */
const frozen = new WeakSet<object>();

/** For values that all requests share, so that none can change another's. */
export function deepFreeze<T>(value: T): T {
  if ((Array.isArray(value) || isRecord(value)) && !frozen.has(value)) {
    frozen.add(value);
    Object.values(Object.freeze(value)).forEach(deepFreeze);
  }
  return value;
}
