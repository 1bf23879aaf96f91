// Holds a rule or a segment to the flag's schema and the app's declared attributes.

import { Conditions, type Segments } from "../engine/condition";
import type { AnyFlag } from "../engine/definition";
import { messageOf } from "../engine/errors";
import { operatorsOf } from "../engine/operators";
import { PlannedFlag } from "../engine/planned-flag";
import { validate } from "../engine/schema";
import { show } from "../engine/values";
import { type Attribute, attributesOf, type Declared } from "./attributes";
import { attributesIn, conditionsOf } from "./segments";

/** What a rule of one environment may refer to. */
export interface Surroundings {
  segments?: Segments | undefined;
  attributes?: Declared;
}

/** The types of attribute for which an operator can hold. Text may be a time. */
const SUITED: [string[], Attribute["type"][]][] = [
  [
    ["in", "notIn"],
    ["string", "number", "boolean", "id"],
  ],
  [
    ["gt", "gte", "lt", "lte"],
    ["number", "id"],
  ],
  [
    ["startsWith", "endsWith", "contains", "ignoreCase"],
    ["string", "id"],
  ],
  [
    ["before", "after"],
    ["time", "string", "number"],
  ],
  [["version"], ["string"]],
];

/** The operators that suit an attribute, for an editor or a form to offer. */
export function operatorsFor({ type }: Attribute): string[] {
  const suited = SUITED.filter(([, types]) => !type || types.includes(type));
  return [...suited.flatMap(([names]) => names), "exists"];
}

/** Each is a sentence that starts in lower case. With none, the rule may be published. */
export async function ruleProblems(
  definition: AnyFlag,
  rule: unknown,
  { segments, attributes }: Surroundings = {},
): Promise<string[]> {
  // The resolver's own planning finds all that it would refuse.
  let problems: string[] = [];
  const plan = (): PlannedFlag => {
    problems = [];
    return new PlannedFlag(
      definition,
      0,
      rule,
      ({ kind, message }) => {
        if (kind === "state")
          problems.push(message.slice(`"${definition.key}": `.length));
      },
      new Conditions(segments),
    );
  };
  const { checks } = plan();
  if (checks.length > 0) await Promise.all(checks).then(plan);
  if (problems.length > 0) return problems;

  for (const [index, when] of conditionsOf(rule).entries()) {
    for (const problem of await misuses(when, { segments, attributes })) {
      problems.push(`in its rule, target ${index + 1}: ${problem}`);
    }
  }
  return problems;
}

/** The same for the segment of this name, which must be among `segments`. */
export async function segmentProblems(
  name: string,
  surroundings: Surroundings,
): Promise<string[]> {
  try {
    new Conditions(surroundings.segments).compile({ segment: name });
  } catch (error) {
    return [`${messageOf(error)}.`];
  }
  return misuses({ segment: name }, surroundings);
}

async function misuses(
  condition: unknown,
  { segments, attributes }: Surroundings,
): Promise<string[]> {
  const known = attributesOf(attributes);
  const problems = new Set<string>();
  for (const [path, written] of attributesIn(condition, segments)) {
    const attribute = known.find((one) => one.path === path);
    const problem = attribute
      ? await misuse(attribute, operatorsOf(written))
      : `"${path}" is not declared. Use one of ${known.map((one) => one.path).join(", ")}, or add it to \`attributes\` in flags.config.ts`;
    if (problem) problems.add(`${problem}.`);
  }
  return [...problems];
}

async function misuse(
  attribute: Attribute,
  operators: Record<string, unknown>,
): Promise<string | undefined> {
  const { path, type } = attribute;
  const suited = operatorsFor(attribute);
  const unsuited = Object.keys(operators).find((one) => !suited.includes(one));
  if (unsuited) {
    return `"${path}" is declared as ${type === "id" ? "an" : "a"} ${type}, so it takes ${suited.join(", ")}, and not ${unsuited}`;
  }
  const ignoresCase = operators.ignoreCase === true;
  for (const value of [operators.in ?? [], operators.notIn ?? []].flat()) {
    const problem = await impossibility(attribute, value, ignoresCase);
    if (problem) return `"${path}" is never ${show(value)}: it ${problem}`;
  }
  return undefined;
}

/** Why the attribute cannot have this value, if it cannot. */
async function impossibility(
  { type, isList, choices, schema }: Attribute,
  value: unknown,
  ignoresCase: boolean,
): Promise<string | undefined> {
  const fold = (one: unknown): unknown =>
    ignoresCase && typeof one === "string" ? one.toLowerCase() : one;
  if (choices) {
    if (choices.some((one) => fold(one) === fold(value))) return undefined;
    return `is one of ${choices.map(show).join(", ")}`;
  }
  if (type === "id") {
    if (typeof value === "string" || Number.isSafeInteger(value))
      return undefined;
    return Number.isInteger(value)
      ? "is too long for a number, so write it in quotes"
      : "is an id";
  }
  if (type && typeof value !== type) return `is declared as a ${type}`;
  // A schema may ask for upper case, or for a longer list, and neither is this value's fault.
  if (!schema || ignoresCase || isList) return undefined;
  const parsed = await validate(schema, value);
  return parsed.ok ? undefined : parsed.problem;
}
