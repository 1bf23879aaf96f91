// Unleash's published constraint and segment tests, translated into our rules.

import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { resolve } from "./resolve";

const FOLDER = join(
  process.env.BUNTING_SPECS ?? "",
  "unleash-client-specification",
);

const UNKNOWN = "a missing attribute is unknown, and stays so when negated";

/** Where we answer otherwise on purpose, by the case's description. */
const DIFFERENCES = {
  "Feature.constraints.multi should be enabled in prod for user 2": UNKNOWN,
  "Feature.constraints.no_values_NOT_IN should be enabled in empty environment":
    UNKNOWN,
  "F8.missing-field.NOT_IN should return true": UNKNOWN,
  "F8.missing-field.NOT_IN should return true when null": UNKNOWN,
  "F8.invalidSemverWithLeadingV - invalid semver resolves to false":
    "a version may start with v",
};

const SIGNS = { EQ: "=", GT: ">", GTE: ">=", LT: "<", LTE: "<=" };

function operatorsOf({ operator, value, values }) {
  const [kind, sign] = operator.split("_");
  if (kind === "SEMVER") return { version: SIGNS[sign] + value };
  if (operator === "NUM_EQ") return { in: [Number(value)] };
  if (kind === "NUM") return { [sign.toLowerCase()]: Number(value) };
  if (kind === "DATE") return { [sign.toLowerCase()]: value };
  const names = {
    IN: "in",
    NOT_IN: "notIn",
    STR_STARTS_WITH: "startsWith",
    STR_ENDS_WITH: "endsWith",
    STR_CONTAINS: "contains",
  };
  return { [names[operator] ?? operator]: values ?? value };
}

/** Unleash sends numbers as text, and we take them as numbers. */
function pathOf({ contextName, operator }) {
  if (contextName === "userId") return "user.id";
  return `${operator.startsWith("NUM") ? "numbers" : "texts"}.${contextName}`;
}

function conditionOf(constraint) {
  const operators = operatorsOf(constraint);
  if (constraint.caseInsensitive) operators.ignoreCase = true;
  const condition = { [pathOf(constraint)]: operators };
  return constraint.inverted ? { not: condition } : condition;
}

/** An object cannot hold one path twice, so "all" is "none fails". */
function all(conditions) {
  if (conditions.length === 0) return { texts: { exists: true } };
  return { not: { any: conditions.map((one) => ({ not: one })) } };
}

function targetOf({ name, parameters, constraints = [], segments = [] }) {
  const conditions = [
    ...constraints.map(conditionOf),
    ...segments.map((id) => ({ segment: String(id) })),
  ];
  if (name === "userWithId")
    conditions.push({ "user.id": parameters.userIds.split(",") });
  else expect(name).toBe("default");
  return { when: all(conditions) };
}

function contextOf({ userId, properties, ...members }) {
  const texts = { ...members, ...properties };
  const numbers = Object.entries(texts).map(([name, text]) => [
    name,
    Number(text),
  ]);
  return {
    getUser: async () => ({ id: userId }),
    texts,
    numbers: Object.fromEntries(numbers),
  };
}

describe("Unleash's client specification", () => {
  if (!existsSync(FOLDER)) return test.skip("needs the specification's files");

  const cases = readdirSync(FOLDER)
    .filter((name) => name.endsWith(".json"))
    .map((name) => JSON.parse(readFileSync(join(FOLDER, name), "utf8")))
    .flatMap(({ state, tests }) => tests.map((one) => ({ ...one, state })));

  test("every case is run, and every listed difference is one of them", () => {
    expect(cases).toHaveLength(99);
    expect(cases.map(({ description }) => description)).toEqual(
      expect.arrayContaining(Object.keys(DIFFERENCES)),
    );
  });

  test.each(cases.map((one) => [one.description, one]))(
    "%s",
    async (_, one) => {
      const { state, toggleName, context, description, expectedResult } = one;
      // One case names a flag that its state lacks, which is a flag with no targets here.
      const { strategies = [] } =
        state.features.find(({ name }) => name === toggleName) ?? {};
      const segments = (state.segments ?? []).map(({ id, constraints }) => [
        id,
        all(constraints.map(conditionOf)),
      ]);
      const { value, errors } = await resolve(
        { targets: strategies.map(targetOf) },
        contextOf(context),
        { segments: Object.fromEntries(segments) },
      );
      expect(value).toBe(
        description in DIFFERENCES ? !expectedResult : expectedResult,
      );
      // Only these two are off because their rule is bad.
      expect(errors.length > 0).toBe(
        /invalid-operator|MissingSegment/.test(toggleName),
      );
    },
  );
});
