import fc from "fast-check";
import { expect, test } from "vitest";
import { shareAt } from "@/lib/flags/engine/rule";
import { fail, flag, never } from "../../support/flags";
import { resolve, verdictOf } from "./resolve";

const RUNS = { seed: 13, numRuns: 500 };
const PATHS = ["a", "b", "c"];

const text = fc.constantFrom("", "a", "A", "ab", "Ba", "1");
const number = fc.integer({ min: 0, max: 2 });
const scalar = fc.oneof(text, number, fc.boolean());
const texts = fc.oneof(text, fc.array(text, { maxLength: 2 }));
const scalars = fc.array(scalar, { maxLength: 4 });
const day = fc.constantFrom("2027-01-09", "2027-01-10", "2027-01-11");
const time = day.map((one) => `${one}T00:00:00Z`);
const version = fc.constantFrom("1.0.0-rc", "1.0.0", "1.2.0", "1.10.0");
const sign = fc.constantFrom("=", "<", "<=", ">", ">=");

const operator = fc.oneof(
  ...Object.entries({
    in: scalars,
    notIn: scalars,
    gt: number,
    gte: number,
    lt: number,
    lte: number,
    startsWith: texts,
    endsWith: texts,
    contains: texts,
    before: time,
    after: time,
    version: fc.tuple(sign, version).map((parts) => parts.join("")),
    exists: fc.boolean(),
  }).map(([name, operand]) => operand.map((value) => ({ [name]: value }))),
);
const merged = (parts) => Object.assign({}, ...parts);
const asked = fc.oneof(
  scalar,
  scalars,
  operator,
  fc
    .tuple(operator, operator, fc.record({ ignoreCase: fc.boolean() }))
    .map(merged),
);

function conditions(segments: string[]) {
  return fc.letrec((tie) => ({
    member: fc.oneof(
      { maxDepth: 2 },
      fc
        .tuple(fc.constantFrom(...PATHS), asked)
        .map(([path, one]) => ({ [path]: one })),
      fc.record({ not: tie("condition") }),
      fc.record({
        any: fc.array(tie("condition"), { minLength: 1, maxLength: 3 }),
      }),
      ...segments.map((segment) => fc.constant({ segment })),
    ),
    condition: fc
      .array(tie("member"), { minLength: 1, maxLength: 2 })
      .map(merged),
  })).condition;
}

const condition = conditions(["x", "y"]);
const segments = fc.record({ x: conditions([]), y: conditions(["x"]) });
const single = fc.oneof(
  scalar,
  day,
  version,
  fc.constantFrom(null, undefined, {}),
);
const attribute = fc.oneof(single, single, fc.array(single, { maxLength: 2 }));
const attributes = fc.record({ a: attribute, b: attribute, c: attribute });

// The manual's words, with 0 for false, 0.5 for unknown and 1 for true.
function naive(when, given, named) {
  const each = Object.entries(when).map(([name, member]) => {
    if (name === "any")
      return Math.max(...member.map((one) => naive(one, given, named)));
    if (name === "not") return 1 - naive(member, given, named);
    if (name === "segment") return naive(named[member], given, named);
    const isShort = typeof member !== "object" || Array.isArray(member);
    const { ignoreCase, ...operators } = isShort
      ? { in: [member].flat() }
      : member;
    const value = given[name];
    return Math.min(
      ...Object.entries(operators).map(([operator, operand]) => {
        if (operator === "exists") return Number((value != null) === operand);
        const scores = [value]
          .flat()
          .map((one) => naiveOne(operator, operand, one, ignoreCase));
        return operator === "notIn"
          ? Math.min(1, ...scores)
          : Math.max(0, ...scores);
      }),
    );
  });
  return Math.min(...each);
}

function naiveOne(operator, operand, value, ignoreCase) {
  const fold = (one) =>
    ignoreCase && typeof one === "string" ? one.toLowerCase() : one;
  const compare = (sign, a, b) =>
    Number(
      { "=": a === b, "<": a < b, "<=": a <= b, ">": a > b, ">=": a >= b }[
        sign
      ],
    );
  if (operator === "in" || operator === "notIn") {
    if (value == null || typeof value === "object") return 0.5;
    return Number(
      operand.map(fold).includes(fold(value)) === (operator === "in"),
    );
  }
  const sign = { gt: ">", gte: ">=", lt: "<", lte: "<=" }[operator];
  if (sign)
    return typeof value === "number" ? compare(sign, value, operand) : 0.5;
  if (operator === "before" || operator === "after") {
    if (typeof value !== "number" && !/^2027-/.test(value)) return 0.5;
    return compare(
      operator === "before" ? "<" : ">",
      +new Date(value),
      +new Date(operand),
    );
  }
  if (typeof value !== "string") return 0.5;
  if (operator === "version") {
    // By SemVer's grammar, "2027-01-09" is a pre-release of 2027.
    const ranks = { "1.0.0-rc": 0, "1.0.0": 1, 1: 1, "1.2.0": 2, "1.10.0": 3 };
    const rank = value.startsWith("2027") ? 4 : ranks[value];
    const [, wanted, limit] = /^([<>=]+)(.*)/.exec(operand);
    return rank === undefined ? 0.5 : compare(wanted, rank, ranks[limit]);
  }
  const method = operator === "contains" ? "includes" : operator;
  return Number(
    [operand].flat().some((part) => fold(value)[method](fold(part))),
  );
}

test("compiled conditions agree with a naive interpreter", () => {
  const seen = new Set();
  fc.assert(
    fc.property(condition, attributes, segments, (when, given, named) => {
      const verdict = verdictOf(when, given, named);
      seen.add(verdict);
      expect(Number(verdict ?? 0.5)).toBe(naive(when, given, named));
    }),
    { ...RUNS, numRuns: 3_000 },
  );
  expect(seen.size).toBe(3);
});

const percent = fc.integer({ min: 0, max: 10_000 }).map((steps) => steps / 100);
const START = Date.parse("2027-01-10T00:00:00Z");
const moment = fc.integer({ min: START - 1e7, max: START + 1e8 });
const rampTo = (to) => ({
  to,
  start: "2027-01-10T00:00:00Z",
  end: "2027-01-11T00:00:00Z",
});
const sorted = (one) =>
  fc.tuple(one, one).map((pair) => pair.sort((a, b) => a - b));

test("a rising ramp never removes a user, and is a rollout of its share", async () => {
  await fc.assert(
    fc.asyncProperty(
      sorted(percent),
      sorted(moment),
      fc.nat(),
      async ([rollout, to], times, id) => {
        const rule = { rollout, ramp: rampTo(to) };
        const context = { getUser: () => ({ id }) };
        const [before, after] = await Promise.all(
          times.map((now) => resolve(rule, context, { now })),
        );
        expect(after.value || !before.value).toBe(true);
        const [first, second] = times.map((now) => shareAt(rule, now));
        expect(rollout <= first && first <= second && second <= to).toBe(true);
        expect(await resolve({ rollout: second }, context)).toEqual(after);
      },
    ),
    RUNS,
  );
});

const target = fc.record(
  { when: condition, value: fc.boolean(), rollout: percent },
  { requiredKeys: ["when"] },
);
const rule = fc.record(
  {
    targets: fc.array(target, { maxLength: 3 }),
    users: fc.constant(["u"]),
    rollout: percent,
    ramp: percent.map(rampTo),
    value: fc.boolean(),
  },
  { requiredKeys: ["targets"] },
);

test("no targeting beats a kill or requires", async () => {
  const refusal = fc.constantFrom(
    () => false,
    async () => undefined,
    () => fail("down"),
    flag("unregistered"),
  );
  await fc.assert(
    fc.asyncProperty(
      rule,
      attributes,
      segments,
      refusal,
      async (written, given, named, required) => {
        const context = { ...given, getUser: () => ({ id: "u" }) };
        const definition = flag("it", {
          defaultValue: true,
          decide: () => true,
        });
        const setup = { definition, segments: named };
        expect(
          await resolve({ ...written, enabled: false }, context, setup),
        ).toMatchObject({ value: false, reason: "killed" });
        setup.definition = { ...definition, requires: [required] };
        expect((await resolve(written, context, setup)).value).toBe(false);
      },
    ),
    RUNS,
  );
});

test("no missing attribute, failed getter or lost segment lets an excluded user in", async () => {
  const accident = fc.constantFrom(
    "missing",
    "throws",
    "rejects",
    "hangs",
    "segment",
  );
  let excluded = 0;
  await fc.assert(
    fc.asyncProperty(
      condition,
      rule,
      attributes,
      segments,
      accident,
      fc.constantFrom(...PATHS),
      async (when, rest, given, named, kind, path) => {
        // With `exists`, a rule says itself what a missing attribute means.
        const asksExistence = JSON.stringify([when, named]).includes("exists");
        if (verdictOf(when, given, named) !== true) return;
        if (kind === "missing" && asksExistence) return;
        excluded++;
        const getter = {
          missing: () => undefined,
          throws: () => fail("down"),
          rejects: async () => fail("down"),
          hangs: never,
        }[kind];
        const { value } = await resolve(
          { ...rest, targets: [{ when, value: false }, ...rest.targets] },
          {
            ...given,
            getUser: () => ({ id: "unlisted" }),
            [`get${path.toUpperCase()}`]: getter,
          },
          {
            definition: flag("it", { defaultValue: true, decide: () => true }),
            segments: kind === "segment" ? { y: named.y } : named,
            timeoutMs: 1,
          },
        );
        expect(value).toBe(false);
      },
    ),
    { ...RUNS, numRuns: 2_000 },
  );
  expect(excluded).toBeGreaterThan(150);
});
