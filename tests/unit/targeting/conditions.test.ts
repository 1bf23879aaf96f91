import { runInNewContext } from "node:vm";
import { expect, test, vi } from "vitest";
import { resolve, verdictOf } from "./resolve";

const UNKNOWN = undefined;
const NOON = "2027-01-10T12:00:00Z";

test.each([
  ["pro", "pro", true],
  ["pro", "Pro", false],
  ["pro", null, UNKNOWN],
  ["pro", { name: "pro" }, UNKNOWN],
  [1, "1", false],
  [1, true, false],
  [[0, ""], 0, true],
  [false, false, true],
  [[], "pro", false],
  [{ in: ["PRO"], ignoreCase: true }, "Pro", true],
  [{ notIn: ["DE"] }, "NZ", true],
  [{ notIn: ["DE"] }, undefined, UNKNOWN],
  [{ notIn: ["de"], ignoreCase: true }, "DE", false],
  [{ notIn: [1] }, NaN, UNKNOWN],
  [{ gte: 50 }, 50, true],
  [{ gt: 50 }, 50, false],
  [{ gte: 50 }, "50", UNKNOWN],
  [{ gt: 1, lt: 5 }, 5, false],
  [{ lte: 0 }, 0, true],
  [{ gt: 1, startsWith: "a" }, 0, false],
  [{ gt: 1, startsWith: "a" }, 2, UNKNOWN],
  [{ endsWith: ["@a.com", "@b.com"] }, "kim@b.com", true],
  [{ endsWith: "@a.com", ignoreCase: true }, "KIM@A.COM", true],
  [{ contains: ".*" }, "abc", false],
  [{ startsWith: "1" }, 12, UNKNOWN],
  [{ before: NOON }, new Date("2027-01-10T11:59:59Z"), true],
  [{ before: NOON }, runInNewContext("new Date(0)"), true],
  [{ before: NOON }, NOON, false],
  [{ after: NOON }, NOON, false],
  [{ after: NOON }, "2027-01-10T13:00:00+02:00", false],
  [{ after: "2027-01-09T23:59:59Z" }, "2027-01-10", true],
  [{ after: "2027-01-10T00:00:00Z" }, "2027-01-10", false],
  [{ after: NOON }, 1_900_000_000_000, true],
  [{ after: NOON }, "2028-01-10T13:00:00", UNKNOWN],
  [{ after: NOON }, "2028-02-30", UNKNOWN],
  [{ after: NOON }, "2028", UNKNOWN],
  [{ after: NOON }, new Date(NaN), UNKNOWN],
  [{ version: ">=1.10" }, "1.9.9", false],
  [{ version: "= 2" }, "v02.0.0+build.5", true],
  [{ version: "<2.0.0" }, "2.0.0-rc.1", true],
  [{ version: ">1.0.0-beta.2" }, "1.0.0-beta.11", true],
  [{ version: ">1.0.0-alpha.1" }, "1.0.0-alpha.beta", true],
  [{ version: ">1.0.0-alpha" }, "1.0.0-alpha.1", true],
  [{ version: ">9007199254740992" }, "9007199254740993", true],
  [{ version: ">1" }, "2.0.0.1", UNKNOWN],
  [{ version: ">1" }, 2, UNKNOWN],
  [{ exists: true }, "", true],
  [{ exists: true }, null, false],
  [{ exists: false }, undefined, true],
  [{ exists: true, in: ["DE"] }, undefined, false],
  ["admin", ["editor", "admin"], true],
  ["admin", [], false],
  [{ gt: 5 }, [1, "9"], UNKNOWN],
  [{ gt: 5, lt: 2 }, [1, 9], true],
  [{ notIn: ["admin"] }, ["editor", "admin"], false],
  [{ notIn: ["admin"] }, [], true],
  [{ notIn: ["admin"] }, ["editor", null], UNKNOWN],
])("%j of %j is %s", (asked, it, verdict) => {
  expect(verdictOf({ it: asked }, { it })).toBe(verdict);
  expect(verdictOf({ not: { it: asked } }, { it })).toBe(
    verdict === UNKNOWN ? UNKNOWN : !verdict,
  );
});

test("ids compare as ids do, and nothing else does", () => {
  const context = {
    getUser: () => ({ id: 42, team: 42 }),
    getWorkspace: () => ({ id: "zoe\u0308" }),
  };
  expect(verdictOf({ "user.id": "42" }, context)).toBe(true);
  expect(verdictOf({ "workspace.id": "zoë" }, context)).toBe(true);
  expect(verdictOf({ "user.team": "42" }, context)).toBe(false);
  expect(verdictOf({ "user.id": "v" }, { visitorId: "v" })).toBe(UNKNOWN);
  expect(verdictOf({ "user.id": { notIn: [1] } }, { user: { id: "" } })).toBe(
    UNKNOWN,
  );
});

test("a path reads a getter before a member, and calls no other function", () => {
  const signOut = vi.fn();
  class User {
    get plan() {
      return "pro";
    }
  }
  const context = {
    country: "DE",
    getCountry: () => "NZ",
    signOut,
    getUser: () => Object.assign(new User(), { signOut, org: { tier: 2 } }),
  };
  expect(
    verdictOf(
      { country: "NZ", "user.plan": "pro", "user.org.tier": 2 },
      context,
    ),
  ).toBe(true);
  for (const path of [
    "signOut",
    "getUser",
    "user.signOut",
    "constructor",
    "__proto__",
    "user.__proto__",
    "user.constructor.name",
    "user.plan.length",
  ]) {
    expect(verdictOf({ [path]: { exists: true } }, context), path).toBe(false);
  }
  expect(signOut).not.toHaveBeenCalled();
});

const nested = (depth) => (depth ? { not: nested(depth - 1) } : { a: 1 });
const chain = (length) =>
  Object.fromEntries(
    Array.from({ length }, (_, i) => [
      `s${i}`,
      i ? { segment: `s${i - 1}` } : { a: 1 },
    ]),
  );

test.each([
  [{}, "a condition must have one or more members"],
  [{ not: {} }, "a condition must have one or more members"],
  [{ any: [] }, '"any" takes a list of one or more conditions'],
  [{ a: {} }, '"a" needs one or more of in, notIn'],
  [{ a: { ignoreCase: true } }, '"a" needs one or more of in, notIn'],
  [{ a: null }, '"in" of "a" takes a list of texts'],
  [{ a: { matches: "x+" } }, '"matches" of "a" is none of in, notIn'],
  [{ a: { constructor: 1 } }, '"constructor" of "a" is none of'],
  [{ a: { gte: "50" } }, '"gte" of "a" takes a number, not "50"'],
  [{ a: { after: "2027-01-10" } }, "takes a time with its zone"],
  [{ a: { version: "1.2.3" } }, "takes =, <, <=, > or >="],
  [{ "a..b": 1 }, '"a..b" is no path'],
  [{ segment: "toString" }, 'there is no segment "toString"'],
  [{ segment: "x" }, "segments form a cycle: x → y → x"],
  [nested(17), "nested more than 16 deep"],
  [{ segment: "s16" }, "nested more than 16 deep"],
  [{ any: [{ segment: "s10" }, { segment: "s15" }] }, "more than 16 deep"],
  [{ segment: "s9999" }, "nested more than 16 deep"],
])("%j makes a bad rule, which is off for all", async (when, problem) => {
  const segments = {
    x: { segment: "y" },
    y: { not: { segment: "x" } },
    ...chain(10_000),
  };
  const rule = { targets: [{ when: { a: 1 } }, { when }], value: true };
  expect(await resolve(rule, { a: 1 }, { segments })).toEqual({
    value: false,
    reason: "state",
    errors: [expect.stringContaining(problem)],
  });
});

test("sixteen levels are allowed", () => {
  expect(verdictOf(nested(16), { a: 1 })).toBe(true);
  expect(verdictOf({ segment: "s15" }, { a: 1 }, chain(16))).toBe(true);
});

test("segments that each name the next a hundred times are evaluated once each", async () => {
  const segments = Object.fromEntries(
    Array.from({ length: 8 }, (_, i) => [
      `s${i}`,
      i ? { any: Array(100).fill({ segment: `s${i - 1}` }) } : { a: 1 },
    ]),
  );
  const rule = { targets: [{ when: { not: { segment: "s7" } } }] };
  const result = await resolve(rule, { getA: async () => 2 }, { segments });
  expect(result).toEqual({ value: true, reason: "state", errors: [] });
});
