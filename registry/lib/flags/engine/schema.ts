// Checks a value with any Standard Schema (standardschema.dev): Zod, Valibot, ArkType…

import { isPromise } from "./context";
import type { Awaitable } from "./definition";
import { messageOf } from "./errors";

export interface Schema<Input = unknown, Output = unknown> {
  readonly "~standard": {
    readonly vendor: string;
    readonly validate: (value: unknown) => Awaitable<Result>;
    readonly types?: { input: Input; output: Output } | undefined;
  };
}

type TypesOf<S extends Schema> = NonNullable<S["~standard"]["types"]>;
export type InputOf<S extends Schema> = TypesOf<S>["input"];
export type OutputOf<S extends Schema> = TypesOf<S>["output"];

interface Result {
  readonly value?: unknown;
  readonly issues?: readonly Issue[] | undefined;
}

interface Issue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { key: unknown })[] | undefined;
}

export type Parsed =
  { ok: true; value: unknown } | { ok: false; problem: string };

export function isSchema(value: unknown): value is Schema {
  const standard = (value as Partial<Schema> | undefined)?.["~standard"];
  return typeof standard?.validate === "function";
}

/** It never throws, and gives a promise only where the schema is async. */
export function validate(schema: Schema, input: unknown): Awaitable<Parsed> {
  try {
    const result = isZod(schema)
      ? askZod(schema, input)
      : schema["~standard"].validate(input);
    return isPromise(result) ? result.then(parsed, broken) : parsed(result);
  } catch (error) {
    return broken(error);
  }
}

function parsed({ value, issues }: Result): Parsed {
  if (!issues) return { ok: true, value };
  const problems = Array.from(issues, ({ path = [], message }) => {
    const names = Array.from(path, (step) =>
      String(typeof step === "object" ? step.key : step),
    );
    return names.length > 0 ? `${names.join(".")}: ${message}` : message;
  });
  return { ok: false, problem: `fails the schema (${problems.join("; ")})` };
}

function broken(error: unknown): Parsed {
  return { ok: false, problem: `broke the schema (${messageOf(error)})` };
}

interface ZodResult {
  data?: unknown;
  error?: { issues: Issue[] };
}

interface Zod extends Schema {
  _zod?: { run(payload: object, options: { async: true }): unknown };
  safeParse(input: unknown): ZodResult;
  safeParseAsync(input: unknown): Promise<ZodResult>;
}

function isZod(schema: Schema): schema is Zod {
  return "safeParseAsync" in schema;
}

const isAsync = new WeakMap<Zod, boolean>();

/**
 * Zod's own `validate` takes a transform that throws for an async one. It also runs
 * an async refinement twice, and leaves the first run's rejection unhandled.
 */
function askZod(schema: Zod, input: unknown): Awaitable<Result> {
  if (!isAsync.has(schema)) {
    // Zod 4 can say at the first value, with no promise lost.
    const run = schema._zod?.run({ value: input, issues: [] }, { async: true });
    if (run instanceof Promise) run.catch(() => undefined);
    isAsync.set(schema, run instanceof Promise);
  }
  if (!isAsync.get(schema)) {
    try {
      return fromZod(schema.safeParse(input));
    } catch (error) {
      if (!messageOf(error).includes("during synchronous parse")) throw error;
      isAsync.set(schema, true);
    }
  }
  return schema.safeParseAsync(input).then(fromZod);
}

function fromZod({ data, error }: ZodResult): Result {
  return { value: data, issues: error?.issues };
}
