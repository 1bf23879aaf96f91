import Ajv from "ajv";
import { afterAll, beforeAll, expect, test } from "vitest";
import { z } from "zod";
import { describeCondition, describeRule } from "@/lib/flags/control/describe";
import { explain } from "@/lib/flags/control/explain";
import { ruleProblems, segmentProblems } from "@/lib/flags/control/problems";
import { segmentsOf } from "@/lib/flags/control/segments";
import { createPlan } from "@/lib/flags/engine/plan";
import { fail, flag } from "../../support/flags";
import type { Folder } from "../../support/folder";
import { booleanFlag, STATE, syncedProject } from "../lifecycle/project";

const RULE = {
  targets: [
    { when: { country: ["DE", "AT"] }, value: false },
    { when: { segment: "staff" } },
    {
      when: { "user.plan": "pro", "workspace.seats": { gte: 50 } },
      rollout: 50,
    },
  ],
  rollout: 5,
  ramp: { to: 95, start: "2097-01-10T09:00:00Z", end: "2097-01-13T09:00:00Z" },
};
const SEGMENTS = {
  staff: { "user.email": { endsWith: "@example.com", ignoreCase: true } },
};
const attributes = {
  "user.plan": z.enum(["free", "pro"]),
  "user.email": z.email(),
  "user.roles": z.array(z.enum(["admin"])).optional(),
  "user.since": z.date(),
  "workspace.seats": z.int().min(1),
  country: z.string().length(2),
};

const stateOf = (production, segments = SEGMENTS) => ({
  version: 1,
  segments: { production: segments },
  environments: { production },
});

test.each([
  [
    { "user.paln": "pro" },
    '"user.paln" is not declared. Use one of user.id, workspace.id, user.plan,',
  ],
  [
    { not: { any: [{ "user.plan": "gold" }] } },
    '"user.plan" is never "gold": it is one of "free", "pro".',
  ],
  [
    { "workspace.seats": "50" },
    '"workspace.seats" is never "50": it is declared as a number.',
  ],
  [{ "user.id": [2 ** 60] }, "too long for a number, so write it in quotes."],
  [{ "workspace.seats": { gte: "50" } }, 'takes a number, not "50".'],
  [{ "workspace.seats": { startsWith: "5" } }, "and not startsWith."],
  [
    { "user.since": "2027-01-01" },
    "so it takes before, after, exists, and not in.",
  ],
  [{ "user.roles": { notIn: ["root"] } }, '"user.roles" is never "root"'],
  [{ country: "Germany" }, '"country" is never "Germany": it fails the schema'],
  [{ segment: "typo" }, '"user.mail" is not declared'],
  [{ segment: "gone" }, 'there is no segment "gone".'],
])("%j is refused before it is published", async (when, problem) => {
  const segments = { typo: { "user.mail": "a" } };
  expect(
    await ruleProblems(
      flag("it"),
      { targets: [{ when }] },
      { segments, attributes },
    ),
  ).toEqual([expect.stringContaining(problem)]);
});

test("what fits the declarations passes, and ids need none", async () => {
  const when = {
    "user.plan": { in: ["PRO"], ignoreCase: true },
    "user.roles": "admin",
    "user.since": { before: "2027-01-10T09:00:00Z" },
  };
  const rule = { ...RULE, targets: [...RULE.targets, { when }] };
  expect(
    await ruleProblems(flag("it"), rule, { segments: SEGMENTS, attributes }),
  ).toEqual([]);
  const segments = { beta: { "user.id": [1, "u"], "workspace.id": "w" } };
  expect(await segmentProblems("beta", { segments })).toEqual([]);
});

test("a rule needs the segments that its segments name, even in a cycle", () => {
  const segments = {
    staff: { any: [{ segment: "a" }, { not: { segment: "gone" } }] },
    a: { segment: "staff" },
    other: {},
  };
  expect(segmentsOf(RULE, segments)).toEqual(["staff", "a", "gone"]);
});

test("a rule reads as plain words, and a long list as its length", () => {
  expect(
    describeRule(
      flag("it"),
      RULE,
      SEGMENTS,
      Date.parse("2097-01-11T09:00:00Z"),
    ).split("; "),
  ).toEqual([
    'false where country is "DE" or "AT"',
    'true where they are in the segment "staff"',
    'true for 50% of users where user.plan is "pro" and workspace.seats is at least 50, and false for the rest of them',
    "true for 35% of users now (a ramp from 5% at 2097-01-10T09:00:00Z to 95% at 2097-01-13T09:00:00Z)",
    "all others get false",
  ]);
  expect(
    describeCondition({
      not: { "user.id": Array(1_000).fill("u") },
      any: [{ a: 1 }, { b: { exists: false } }],
    }),
  ).toBe(
    "not (user.id is one of 1000 listed values) and (a is 1, or b is missing)",
  );
});

test.each([
  [{}, "state", "unknown", "country", "is missing"],
  [
    { country: { code: "DE" } },
    "state",
    "unknown",
    "country",
    'is {"code":"DE"}, which this test cannot compare',
  ],
  [
    { getCountry: async () => fail("down") },
    "error",
    "failed",
    "country",
    "could not be read (down)",
  ],
])(
  "an explanation names the attribute in doubt (%#)",
  async (context, reason, verdict, path, problem) => {
    const plan = createPlan([flag("it")], { it: RULE }, () => {}, SEGMENTS);
    const explanation = await explain(plan, "it", {
      context: () => context,
      timeoutMs: 10_000,
    });
    expect(explanation).toMatchObject({
      value: false,
      reason,
      targets: [
        { verdict, doubts: [{ path, problem }] },
        { verdict: "not reached" },
        { verdict: "not reached" },
      ],
    });
    expect(explanation.steps.at(-1)).toMatchObject({
      step: "state",
      answered: true,
    });
  },
);

test("an explanation names the function in requires that failed", async () => {
  const isPaying = () => fail("down");
  const plan = createPlan([flag("it", { requires: [isPaying] })], {}, () => {});
  const { steps } = await explain(plan, "it", {
    context: () => ({}),
    timeoutMs: 10_000,
  });
  expect(steps.at(-1)).toEqual({
    step: "requirement",
    answered: true,
    detail: "isPaying failed",
  });
});

let project: Folder;

beforeAll(async () => {
  project = await syncedProject({
    ...booleanFlag("checkout"),
    ...booleanFlag("search"),
    [STATE]: JSON.stringify(
      stateOf({ checkout: RULE, search: { enabled: false } }),
    ),
    "store.json": JSON.stringify(stateOf({ checkout: RULE })),
    "src/lib/flags/flags.config.ts": `import { z } from "zod";
import { configureFlags } from "./kit";
import { fileStore } from "./stores/file";
export default configureFlags({
  environment: "production",
  store: fileStore("store.json"),
  attributes: { "user.plan": z.enum(["free", "pro"]), "user.email": z.string(), "workspace.seats": z.number(), country: z.string() },
});`,
  });
});
afterAll(() => project.remove());

test("explain says which target matched, and which attribute was missing", async () => {
  const context = { country: "NZ", plan: "pro", workspace: { seats: 80 } };
  const { stdout } = await project.flags(
    "explain",
    "checkout",
    "--user",
    "u_1",
    "--context",
    JSON.stringify(context),
  );
  expect(stdout.match(/target \d.*/g)).toEqual([
    'target 1 (country is "DE" or "AT"): no match',
    'target 2 (they are in the segment "staff"): unknown, as user.email is missing',
    'target 3 (user.plan is "pro" and workspace.seats is at least 50): matched',
  ]);
});

test("list puts targets in words, and both say that a kill is not published", async () => {
  const list = await project.flags("list");
  expect(list.stdout).toContain("3 targets, 5%, ramping to 95%");
  expect(list.stdout).toContain(
    '- checkout: false where country is "DE" or "AT"; ',
  );
  expect(list.stdout).toContain("no rule (kill not published)");
  for (const { output } of [list, await project.flags("explain", "search")]) {
    expect(output).toContain(
      'kills "search" in production, but that kill is not published',
    );
  }
});

test("the editor's schema holds conditions to the declared attributes", () => {
  const schema = JSON.parse(
    project.read("src/lib/flags/flags.state.schema.json"),
  );
  const fits = new Ajv({ strict: false, validateFormats: false }).compile(
    schema,
  );
  expect(fits(stateOf({ checkout: RULE }))).toBe(true);
  for (const when of [
    { "user.paln": "pro" },
    { not: { "user.plan": ["gold"] } },
    { "workspace.seats": { gte: "50" } },
    {},
  ]) {
    expect(fits(stateOf({ checkout: { targets: [{ when }] } }))).toBe(false);
    expect(fits(stateOf({}, { staff: when }))).toBe(false);
  }
  expect(
    fits(
      stateOf({ checkout: { targets: [{ ...RULE.targets[0], value: "no" }] } }),
    ),
  ).toBe(false);
});

test("check holds rules and segments to them too", async () => {
  expect((await project.flags("check")).code).toBe(0);
  const rules = { checkout: { targets: [{ when: { "user.plan": "gold" } }] } };
  project.write({
    [STATE]: JSON.stringify(stateOf(rules, { staff: { "user.mail": "a" } })),
  });
  const { code, output } = await project.flags("check");
  expect(code).toBe(1);
  expect(output).toContain('target 1: "user.plan" is never "gold"');
  expect(output).toContain('"user.mail" is not declared');
});
