// What a condition may ask of one attribute.

import { own } from "./state";
import { A_TIME, isTime, timeOf } from "./time";
import { isList, isRecord, show } from "./values";
import { compareVersions, versionOf } from "./version";

export type Scalar = string | number | boolean;

export interface Operators {
  in?: Scalar[];
  notIn?: Scalar[];
  gt?: number;
  gte?: number;
  lt?: number;
  lte?: number;
  startsWith?: string | string[];
  endsWith?: string | string[];
  contains?: string | string[];
  before?: string;
  after?: string;
  version?: string;
  exists?: boolean;
  ignoreCase?: boolean;
}

/** `undefined` is unknown: the attribute is missing, or of the wrong type. */
export type Verdict = boolean | undefined;

type Check = (value: unknown) => Verdict;

/** What one operator says of a single value, and of a list. */
export interface Checks {
  ofOne: Check;
  ofList: (values: unknown[]) => Verdict;
}

/** Puts both sides of a comparison in one form. */
type Fold = (value: unknown) => unknown;

interface Operator {
  takes: string;
  /** Gives nothing if the operand is not what it takes. */
  compile(operand: unknown, fold: Fold): Check | undefined;
}

export const ID_PATHS = ["user.id", "workspace.id"];

const AS_IT_IS: Fold = (value) => value;

const IN: Operator = {
  takes: "a list of texts, numbers or booleans",
  compile(operand, fold) {
    if (!isList(operand) || !operand.every(isScalar)) return undefined;
    const listed = new Set(operand.map(fold));
    if (fold === AS_IT_IS)
      return (value) => (isScalar(value) ? listed.has(value) : undefined);
    return (value) => (isScalar(value) ? listed.has(fold(value)) : undefined);
  },
};

const ORDERS: Record<string, (order: number) => boolean> = {
  "=": (order) => order === 0,
  "<": (order) => order < 0,
  "<=": (order) => order <= 0,
  ">": (order) => order > 0,
  ">=": (order) => order >= 0,
};

const OPERATORS: Record<string, Operator> = {
  in: IN,
  notIn: {
    takes: IN.takes,
    compile(operand, fold) {
      const isIn = IN.compile(operand, fold);
      return isIn && ((value) => not(isIn(value)));
    },
  },
  gt: ofNumbers((value, limit) => value > limit),
  gte: ofNumbers((value, limit) => value >= limit),
  lt: ofNumbers((value, limit) => value < limit),
  lte: ofNumbers((value, limit) => value <= limit),
  startsWith: ofTexts((value, part) => value.startsWith(part)),
  endsWith: ofTexts((value, part) => value.endsWith(part)),
  contains: ofTexts((value, part) => value.includes(part)),
  before: ofTimes((value, limit) => value < limit),
  after: ofTimes((value, limit) => value > limit),
  version: {
    takes: '=, <, <=, > or >=, and then a version, such as ">=2.1.0"',
    compile(operand) {
      if (typeof operand !== "string") return undefined;
      const sign = /^[<>]?=?/.exec(operand)?.[0] ?? "";
      const holds = own(ORDERS, sign);
      const limit = versionOf(operand.slice(sign.length).trim());
      if (!holds || !limit) return undefined;
      return (value) => {
        const given = typeof value === "string" ? versionOf(value) : undefined;
        return given && holds(compareVersions(given, limit));
      };
    },
  },
  exists: {
    takes: "true or false",
    compile: (operand) =>
      typeof operand === "boolean"
        ? (value) => (value !== null) === operand
        : undefined,
  },
};

/** Spells out the short forms: a value, or a list of them, stands for `in`. */
export function operatorsOf(written: unknown): Record<string, unknown> {
  if (isRecord(written)) return written;
  return { in: isList(written) ? written : [written] };
}

/** The checks of each operator. It throws at the first that is malformed. */
export function compileOperators(path: string, written: unknown): Checks[] {
  const { ignoreCase = false, ...operators } = operatorsOf(written);
  const names = Object.keys(OPERATORS).join(", ");
  if (typeof ignoreCase !== "boolean") {
    throw new Error(`"ignoreCase" of "${path}" takes true or false`);
  }
  if (Object.keys(operators).length === 0) {
    throw new Error(`"${path}" needs one or more of ${names}`);
  }
  const fold = folder(ID_PATHS.includes(path), ignoreCase);
  return Object.entries(operators).map(([name, operand]) => {
    const operator = own(OPERATORS, name);
    if (!operator)
      throw new Error(`"${name}" of "${path}" is none of ${names}`);
    const check = operator.compile(operand, fold);
    if (check) return { ofOne: check, ofList: forLists(name, check) };
    const given = show(operand).slice(0, 80);
    throw new Error(
      `"${name}" of "${path}" takes ${operator.takes}, not ${given}`,
    );
  });
}

export function not(verdict: Verdict): Verdict {
  return verdict === undefined ? undefined : !verdict;
}

function folder(isId: boolean, ignoreCase: boolean): Fold {
  if (!isId && !ignoreCase) return AS_IT_IS;
  return (value) => {
    // 42 and "42" are one id, and an editor may store "é" as one character or as two.
    const text = isId && isScalar(value) ? String(value).normalize() : value;
    return ignoreCase && typeof text === "string" ? text.toLowerCase() : text;
  };
}

/** One element is enough, but `notIn` must hold for all. */
function forLists(name: string, check: Check): Checks["ofList"] {
  if (name === "exists") return check;
  const decisive = name !== "notIn";
  return (values) => {
    const verdicts = Array.from(values, check);
    if (verdicts.includes(decisive)) return decisive;
    return verdicts.includes(undefined) ? undefined : !decisive;
  };
}

type Comparison<T> = (value: T, operand: T) => boolean;

function ofNumbers(holds: Comparison<number>): Operator {
  return {
    takes: "a number",
    compile: (limit) =>
      isNumber(limit)
        ? (value) => (isNumber(value) ? holds(value, limit) : undefined)
        : undefined,
  };
}

function ofTexts(holds: Comparison<string>): Operator {
  return {
    takes: "a text, or a list of texts",
    compile(operand, fold) {
      const written = [operand].flat();
      if (written.some((part) => typeof part !== "string")) return undefined;
      const parts = written.map((part) => String(fold(part)));
      return (value) => {
        const text = fold(value);
        if (typeof text !== "string") return undefined;
        for (const part of parts) if (holds(text, part)) return true;
        return false;
      };
    },
  };
}

function ofTimes(holds: Comparison<number>): Operator {
  return {
    takes: A_TIME,
    compile(operand) {
      if (!isTime(operand)) return undefined;
      const limit = Date.parse(operand);
      return (value) => {
        const time = timeOf(value);
        return time === undefined ? undefined : holds(time, limit);
      };
    },
  };
}

function isNumber(value: unknown): value is number {
  return typeof value === "number" && !Number.isNaN(value);
}

function isScalar(value: unknown): value is Scalar {
  return (
    typeof value === "string" || typeof value === "boolean" || isNumber(value)
  );
}
