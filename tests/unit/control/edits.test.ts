import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { attributesOf } from "@/lib/flags/control/attributes";
import { withEdits } from "@/lib/flags/control/checkout";
import { consequencesOf, movedShare } from "@/lib/flags/control/consequences";
import { setFields } from "@/lib/flags/control/edits";
import { readIdList } from "@/lib/flags/control/id-list";
import { promote } from "@/lib/flags/control/promote";
import { review } from "@/lib/flags/control/review";
import {
  addTarget,
  moveTarget,
  removeTarget,
  startRamp,
} from "@/lib/flags/control/targeting-edits";
import { both, readTest } from "@/lib/flags/control/typed-conditions";
import { rollout, split } from "@/lib/flags/kit";
import { flag } from "../../support/flags";

const [A, B] = ["a", "b"].map((id) => ({ when: { "user.id": id } }));
const from = "2027-01-10T09:00:00Z";
const ramp = { to: 80, start: from, end: "2027-01-11T09:00:00Z" };

test.each([
  [addTarget("k", B, 1), { targets: [A] }, { targets: [B, A] }],
  [addTarget("k", A), { from }, { from, targets: [A], rollout: 100 }],
  [moveTarget("k", 1, 2), { targets: [A, B] }, { targets: [B, A] }],
  [removeTarget("k", 1), { targets: [A] }, undefined],
  [removeTarget("k", 1), { targets: [A], enabled: true }, undefined],
  [removeTarget("k", 1), { targets: [A], enabled: false }, { enabled: false }],
  [removeTarget("k", 1), { targets: [A], from }, { targets: [], from }],
  [
    setFields("k", { targets: undefined }),
    { targets: [A], from },
    { targets: [], from },
  ],
  [setFields("k", { rollout: 1 }), { rollout: 5, ramp }, { rollout: 1 }],
  [setFields("k", { split: { a: 1 } }), { value: "b" }, { split: { a: 1 } }],
  [setFields("k", { value: "b" }), { split: { a: 1 } }, { value: "b" }],
])("an edit changes nobody else's value (%#)", (edit, before, after) => {
  expect(edit.to(before)).toEqual(after);
});

test("a position that is not there is refused", () => {
  expect(() => removeTarget("k", 3).to({ targets: [A, B] })).toThrow(
    "Use 1 to 2.",
  );
  expect(() => addTarget("k", A, 0).to(undefined)).toThrow("no position 0");
});

test("promotion carries the segments that are lacking, and no kill either way", () => {
  const targets = [
    { when: { any: [{ segment: "beta" }, { segment: "staff" }] } },
  ];
  const file = {
    version: 1,
    environments: {
      preview: {
        a: { targets, enabled: false },
        b: { rollout: 50 },
        c: { enabled: false },
      },
      production: { b: { rollout: 5, enabled: false } },
    },
    segments: {
      preview: {
        beta: { segment: "inner" },
        inner: A.when,
        staff: A.when,
        unused: A.when,
      },
      production: { staff: B.when },
    },
  };
  const { edits, notes } = promote(
    file,
    ["a", "b", "c"],
    "preview",
    "production",
  );
  const { environments, segments } = withEdits(file, "production", edits);
  expect([environments.production, segments.production]).toEqual([
    { a: { targets }, b: { rollout: 50, enabled: false } },
    { staff: B.when, beta: { segment: "inner" }, inner: A.when },
  ]);
  expect(notes.join()).toContain("production keeps its own segment staff");
});

describe("what a rule's author is told", () => {
  const paid = flag("paid", { decide: () => false });

  test.each([
    [{ rollout: 50 }, "lets in 50% of all users."],
    [{ value: true }, "lets in everyone."],
    [
      { users: ["u"], ramp },
      "lets in the listed users; up to 80% of all users.",
    ],
    [{ targets: [{ ...A, rollout: 5 }] }, "lets in 5% of those for whom"],
  ])("%j outranks a decide", (rule, words) => {
    expect(consequencesOf(paid, undefined, rule)).toEqual([
      expect.stringContaining(words),
    ]);
  });

  test.each([
    [paid, { value: false }],
    [paid, { rollout: 0 }],
    [paid, { targets: [{ ...A, value: false }] }],
    [paid, { rollout: 50, enabled: false }],
    [flag("plain"), { rollout: 50 }],
    [flag("share", { decide: rollout(5) }), { rollout: 50 }],
  ])(
    "nothing, where nobody new gets past the code (%#)",
    (definition, rule) => {
      expect(consequencesOf(definition, undefined, rule)).toEqual([]);
    },
  );

  test.each([
    [true, undefined, 1],
    [false, { value: true }, 1],
    [false, undefined, 0],
    [true, { rollout: 0 }, 0],
    [true, { targets: [A] }, 0],
  ])(
    "a ramp from 0 says if it takes the flag from everyone (%#)",
    (defaultValue, before, count) => {
      expect(
        consequencesOf(flag("a", { defaultValue }), before, { ramp }),
      ).toEqual(
        Array(count).fill(expect.stringContaining("was on for everyone")),
      );
    },
  );

  test("taking a split away says how many move to the weights in the code", async () => {
    const definition = flag("style", {
      schema: z.enum(["a", "b"]),
      defaultValue: "a",
      decide: split({ a: 50, b: 50 }, { when: () => true }),
    });
    const notes = await review(
      { flag: () => definition },
      { version: 1, environments: {} },
      "production",
      [{ key: "style", before: { split: { a: 80, b: 20 } }, after: undefined }],
    );
    expect(notes).toEqual([
      'The new weights of "style" move about 30% of users to another variant.',
    ]);
  });

  test("a ramp down needs a share to set out from", () => {
    const down = { ...ramp, to: 0 };
    expect(() => startRamp("a", down).to({ value: true })).toThrow(
      "no share to ramp down from",
    );
    expect(startRamp("a", down).to({ rollout: 100 })).toEqual({
      rollout: 100,
      ramp: down,
    });
  });

  test.each([
    [{ a: 80, b: 20 }, 30],
    [{ b: 50, a: 50 }, 100],
    [{ a: 1, b: 1 }, 50],
    [{ a: 800_000, b: 200_000 }, 50],
  ])("from 50 and 50, %j moves about %i in a hundred", (weights, share) => {
    expect(
      Math.abs(movedShare({ a: 50, b: 50 }, weights) - share),
    ).toBeLessThanOrEqual(1);
  });
});

describe("tests, as people type them", () => {
  const attributes = attributesOf({
    plan: z.enum(["free", "pro"]),
    seats: z.number(),
    zip: z.string(),
    admin: z.boolean(),
    joined: z.date(),
  });

  test.each([
    ["plan in free, pro", { plan: ["free", "pro"] }],
    ["plan=pro", { plan: "pro" }],
    ["plan not in [free]", { plan: { notIn: ["free"] } }],
    ["seats>=50", { seats: { gte: 50 } }],
    ["seats is 50", { seats: 50 }],
    ["zip == 050", { zip: "050" }],
    ["user.id in 007\n8", { "user.id": ["007", "8"] }],
    [`zip in "a, b", c d`, { zip: ["a, b", "c d"] }],
    [
      "zip ends with @x.com ignoreCase",
      { zip: { endsWith: "@x.com", ignoreCase: true } },
    ],
    ["zip >= 1.10", { zip: { version: ">=1.10" } }],
    ["zip version < 2", { zip: { version: "< 2" } }],
    ["admin != TRUE", { admin: { notIn: [true] } }],
    ["admin exists", { admin: { exists: true } }],
    ["joined < 2027-01-10", { joined: { before: "2027-01-10T00:00:00Z" } }],
    ["zip > 2027-01-10", { zip: { after: "2027-01-10T00:00:00Z" } }],
    ["seats < 2027-01-10T09:00Z", { seats: { before: "2027-01-10T09:00Z" } }],
    ["not segment staff", { not: { segment: "staff" } }],
    ['{"any":[{"zip":"1"}]}', { any: [{ zip: "1" }] }],
  ])("%s", (text, condition) => {
    expect(readTest(text, attributes)).toEqual(condition);
  });

  test.each([
    ["plan", "is no test"],
    ["plan like pro", "is no test"],
    ["zip !== 10", "is no test"],
    ["zip === 10", "is no test"],
    ["zip >= 2027-01-10", "takes < or >, and not >="],
    ["joined <= 2027-01-10", "takes < or >, and not <="],
    ["plan in", "needs a value"],
    ["seats > many", "takes a number"],
    ["seats > 1,000", "takes one value"],
    ["admin = yes", "true or false"],
    ["{plan}", "not valid JSON"],
  ])("%s is refused", (text, words) => {
    expect(() => readTest(text, attributes)).toThrow(words);
  });

  test("several tests hold together exactly when each does", () => {
    const holds = (condition, n) =>
      Object.entries(condition).every(([name, member]) => {
        if (name === "any") return member.some((part) => holds(part, n));
        if (name === "not") return !holds(member, n);
        if (typeof member === "number") return n === member;
        return n > (member.gt ?? -1) && n < (member.lt ?? 99);
      });
    const n = fc.nat(5);
    const leaf = fc.record({
      n: fc.oneof(n, fc.record({ gt: n }), fc.record({ lt: n })),
    });
    const part = fc.oneof(
      leaf,
      fc.record({ not: leaf }),
      fc.record({ any: fc.array(leaf, { minLength: 1 }) }),
    );
    fc.assert(
      fc.property(
        fc.array(part, { minLength: 1, maxLength: 4 }),
        n,
        (parts, value) => {
          expect(holds(parts.reduce(both), value)).toBe(
            parts.every((one) => holds(one, value)),
          );
        },
      ),
      { seed: 1, numRuns: 1_000 },
    );
  });
});

describe("lists of ids, as tools save them", () => {
  test.each([
    ["007\r\n\r\n8\r\n007", undefined],
    ["007\r8\r", undefined],
    ["007, 8,", undefined],
    ["007;8", undefined],
    ["007 8", undefined],
    ["007|8", undefined],
    ["'007',\n'8'\n", undefined],
    ['\uFEFF"id"\n"007"\n""\n"8"', "id"],
    ["User ID,,\n007,,\n,,\n8,,", "User ID"],
    ['sep=;\nname;userId\n"Lee; ""Ann""\nJr";="007"\nDoe, J;8', "userId"],
    ["id\tuser_id\n1\t007\n2\t8\n3\tNULL", "user_id"],
    [" id  | name\n-----+-----\n 007 | a\n 8   | b\n(2 rows)\n", "id"],
    [
      "+-----+\n| id  |\n+-----+\n| 007 |\n| 8   |\n+-----+\n2 rows in set (0.00 sec)",
      "id",
    ],
    ["Beta report,\n\nuser_id,name\n007,a\n8,b", "user_id"],
    ["```csv\n# Exported today\nid\n007\nid\n8\n```", "id"],
    ['["007", 8]', undefined],
    ['[{"id": "007", "n": 1}, {"id": 8, "n": 2}]', "id"],
  ])("%j", (text, header) => {
    expect(readIdList(text)).toEqual({ ids: ["007", "8"], header });
  });

  test.each([
    "user_id\nauth0|7\ngithub|8",
    "auth0|7\ngithub|8",
    "auth0|7, github|8",
    "auth0|7 github|8",
    " id       | name\n----------+-----\n auth0|7  | a\n github|8 | b",
    "name,id\nann,auth0|7\nbob,github|8",
  ])("an id with a bar in it stays whole in %j", (text) => {
    expect(readIdList(text).ids).toEqual(["auth0|7", "github|8"]);
  });

  test("a long id stays whole, and one that a spreadsheet has rounded is refused", () => {
    expect(readIdList("[12345678901234567890]").ids).toEqual([
      "12345678901234567890",
    ]);
    expect(() => readIdList("id\n1.23457E+19")).toThrow("has rounded");
  });

  test.each(["1001.0", "1,234,567"])(
    "%s, which is an id as an amount, is refused",
    (id) => {
      expect(() => readIdList(`name,user_id\nann,"${id}"`)).toThrow(
        `${id} is an id that was written as an amount`,
      );
    },
  );

  test("a table with no heading for its ids is refused", () => {
    expect(() => readIdList("1,ann\n2,bob")).toThrow('Head that one "user_id"');
  });

  test("any ids come back from a quoted CSV", () => {
    const id = fc.stringMatching(/^u[\w ,;|"@.é-]{0,8}\w$/);
    const separator = fc.constantFrom(",", ";", "\t");
    fc.assert(
      fc.property(
        fc.uniqueArray(id, { minLength: 1 }),
        separator,
        (ids, by) => {
          const rows = ids.map((one) => `x${by}"${one.replaceAll('"', '""')}"`);
          expect(readIdList([`name${by}id`, ...rows].join("\r\n")).ids).toEqual(
            ids,
          );
        },
      ),
      { seed: 1 },
    );
  });
});
