// Makes conditions of what people type. The declared attribute says what "50" means.

import type { Condition } from "../engine/condition";
import type { Scalar } from "../engine/operators";
import { own } from "../engine/state";
import { isDay, isTime } from "../engine/time";
import { isList, isRecord } from "../engine/values";
import type { Attribute } from "./attributes";
import { Refusal } from "./refusal";

/** An attribute that is not declared has only its path. */
type Typed = Pick<Attribute, "path"> & Partial<Attribute>;

/** Each way to write an operator, in lower case and with no spaces. */
const OPERATORS: Record<string, string> = {
  "=": "in",
  "==": "in",
  is: "in",
  in: "in",
  "!=": "notIn",
  isnot: "notIn",
  notin: "notIn",
  ">": "gt",
  ">=": "gte",
  "<": "lt",
  "<=": "lte",
  gt: "gt",
  gte: "gte",
  lt: "lt",
  lte: "lte",
  startswith: "startsWith",
  endswith: "endsWith",
  contains: "contains",
  before: "before",
  after: "after",
  version: "version",
  exists: "exists",
};

const TEST =
  /^([^\s=!<>]+)\s*([=!<>]+|(?<=\s)(?:is not|not in|(?:starts|ends) with|[a-z]+)\b)\s*(.*?)(\s+(?:ignoreCase|ignoring case))?$/i;

/** One test, such as "user.plan in pro,team", "not segment staff", or a condition in JSON. */
export function readTest(written: string, attributes: Attribute[]): Condition {
  if (written.trim().startsWith("{")) return readJsonCondition(written);
  // A list may come from a file, with a value on each line.
  const text = written.trim().replace(/[\r\n]+/g, ",");
  const [, negated] = /^not\s+(.+)/i.exec(text) ?? [];
  if (negated) return { not: readTest(negated, attributes) };
  const [, segment] = /^(?:in\s+)?segment[\s=:]+(\S+)$/i.exec(text) ?? [];
  if (segment) return { segment };

  const [, path, word = "", rest = "", ignoresCase] = TEST.exec(text) ?? [];
  let operator = own(OPERATORS, word.toLowerCase().replace(" ", ""));
  if (!path || !operator) {
    throw invalid(
      `${JSON.stringify(text)} is no test. Write one such as 'user.plan in pro,team', 'workspace.seats >= 50' or 'segment staff'.`,
    );
  }
  const attribute = attributes.find((one) => one.path === path) ?? { path };
  let texts = valuesIn(rest);
  // Only numbers have sizes, so a sign means a time or a version for the others.
  if (/^[<>]/.test(word) && "type" in attribute) {
    // A day would pass for a version too.
    if (attribute.type === "time" || texts.some(isDay) || texts.some(isTime)) {
      if (word.length > 1)
        throw invalid(`A time takes < or >, and not ${word}.`);
      operator = word === "<" ? "before" : "after";
    } else if (attribute.type === "string") {
      [operator, texts] = ["version", [word + rest]];
    }
  }
  return conditionOf(attribute, operator, texts, !!ignoresCase);
}

/** The condition for one operator and its values as text. `review` then holds it to the schema. */
export function conditionOf(
  attribute: Typed,
  operator: string,
  texts: string[],
  ignoreCase = false,
): Condition {
  const { path } = attribute;
  const [text = "", extra] = texts;
  const takesList = /^(in|notIn|startsWith|endsWith|contains)$/.test(operator);
  if (texts.length === 0 && operator !== "exists")
    throw invalid(`The test of ${path} needs a value.`);
  if (extra !== undefined && !takesList)
    throw invalid(`${operator} takes one value, not ${texts.join(",")}.`);

  const scalar = (one: string): Scalar => scalarOf(attribute, one);
  function operand(): Scalar | Scalar[] {
    if (operator === "exists") return !text || booleanOf(text, path);
    if (/^(in|notIn)$/.test(operator)) return texts.map(scalar);
    if (/^[gl]te?$/.test(operator)) return numberOf(text, path);
    if (operator === "version") return text.replace(/^(?![<>=])/, "=");
    if (takesList) return extra === undefined ? text : texts;
    return isDay(text) ? `${text}T00:00:00Z` : text;
  }

  const value = operand();
  if (ignoreCase) return { [path]: { [operator]: value, ignoreCase } };
  if (operator !== "in") return { [path]: { [operator]: value } };
  return { [path]: extra === undefined ? scalar(text) : value };
}

export function scalarOf({ path, type, choices }: Typed, text: string): Scalar {
  const choice = choices?.find((known) => String(known) === text);
  if (choice !== undefined) return choice as Scalar;
  if (type === "number") return numberOf(text, path);
  return type === "boolean" ? booleanOf(text, path) : text;
}

/** A condition that holds when both do. */
export function both(a: Condition, b: Condition): Condition {
  const shared = Object.keys(b).filter((name) => Object.hasOwn(a, name));
  if (shared.length === 0) return { ...a, ...b };

  const [path = ""] = shared;
  const [ours, theirs] = [a[path], b[path]];
  if (
    shared.length === 1 &&
    path !== "not" &&
    isRecord(ours) &&
    isRecord(theirs)
  ) {
    const operators = [...Object.keys(ours), ...Object.keys(theirs)];
    if (new Set([...operators, "ignoreCase"]).size === operators.length + 1)
      return { ...a, ...b, [path]: { ...ours, ...theirs } };
  }
  // An object has each name once, but `any` of one part is that part.
  const [only, other] = isList(a.any) ? a.any : [];
  if (a.any === undefined) return { ...a, any: [b] };
  if (isRecord(only) && !other) return { ...a, any: [both(only, b)] };
  return { not: { any: [{ not: a }, { not: b }] } };
}

/** Parted by commas. Quotes keep a comma or a space in a value. */
function valuesIn(text: string): string[] {
  const bare = text.replace(/^\[(.*)\]$|^\((.*)\)$/, "$1$2");
  const values = bare.matchAll(/\s*(?:"([^"]*)"|'([^']*)'|([^,]*[^,\s]))/g);
  return [...values].map(
    ([, double, single, plain]) => double ?? single ?? plain ?? "",
  );
}

function readJsonCondition(text: string): Condition {
  try {
    return JSON.parse(text) as Condition;
  } catch {
    throw invalid(`${text} is not valid JSON, such as {"country":"DE"}.`);
  }
}

function numberOf(text: string, path: string): number {
  const number = /^[+-]?\d+(\.\d+)?$/.test(text) ? Number(text) : NaN;
  if (Math.abs(number) <= Number.MAX_SAFE_INTEGER) return number;
  throw invalid(
    `${path} takes a number, such as 50, and not ${JSON.stringify(text)}.`,
  );
}

function booleanOf(text: string, path: string): boolean {
  if (/^(true|false)$/i.test(text)) return text.toLowerCase() === "true";
  throw invalid(
    `${path} takes true or false, and not ${JSON.stringify(text)}.`,
  );
}

function invalid(message: string): Refusal {
  return new Refusal("invalid", message);
}
