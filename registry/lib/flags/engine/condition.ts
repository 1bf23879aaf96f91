// Compiles a condition into a function, once for all requests.

import type { Facts } from "./facts";
import { Input } from "./input";
import {
  compileOperators,
  not,
  type Operators,
  type Scalar,
  type Verdict,
} from "./operators";
import { own } from "./state";
import { isList, isRecord } from "./values";

export type { Operators };

/** It holds when all its members do. Any but these three is an attribute's path. */
export interface Condition {
  any?: Condition[];
  not?: Condition;
  segment?: string;
  [path: string]:
    Scalar | Scalar[] | Operators | Condition | Condition[] | undefined;
}

/** One environment's conditions, by name. */
export type Segments = Record<string, unknown>;

/** Gives an `Input` if a getter that it needs is pending, or has failed. */
export type Test = (facts: Facts) => Verdict | Input;

const MAX_DEPTH = 16;

export class Conditions {
  /** `height` is how deep a segment goes, which counts wherever it is named. */
  private readonly compiled = new Map<string, { test: Test; height: number }>();
  private deepest = 0;

  constructor(readonly segments: Segments = {}) {}

  /** Throws if the condition is malformed. `within` are the segments around it. */
  compile(condition: unknown, depth = 0, within: string[] = []): Test {
    this.reach(depth);
    if (!isRecord(condition) || Object.keys(condition).length === 0) {
      throw new Error(
        'a condition must have one or more members, as in { "user.plan": "pro" }',
      );
    }
    const tests = Object.entries(condition).flatMap(([name, member]) => {
      if (name === "any") return this.any(member, depth + 1, within);
      if (name === "not")
        return negate(this.compile(member, depth + 1, within));
      if (name === "segment") return this.segment(member, depth + 1, within);
      return attributeTests(name, member);
    });
    return firstThatIs(false, tests);
  }

  private any(parts: unknown, depth: number, within: string[]): Test {
    if (!isList(parts) || parts.length === 0) {
      throw new Error('"any" takes a list of one or more conditions');
    }
    const tests = parts.map((part) => this.compile(part, depth, within));
    return firstThatIs(true, tests);
  }

  private segment(name: unknown, depth: number, within: string[]): Test {
    if (typeof name !== "string") throw new Error('"segment" takes one name');
    const known = this.compiled.get(name);
    if (known) {
      this.reach(depth + known.height);
      return known.test;
    }
    const path = [...within, name];
    if (within.includes(name)) {
      throw new Error(`segments form a cycle: ${path.join(" → ")}`);
    }
    const condition = own(this.segments, name);
    if (condition === undefined)
      throw new Error(`there is no segment "${name}"`);

    const outer = this.deepest;
    this.deepest = depth;
    const inner = this.compile(condition, depth, path);
    const test: Test = (facts) => facts.once(inner);
    this.compiled.set(name, { test, height: this.deepest - depth });
    this.deepest = Math.max(outer, this.deepest);
    return test;
  }

  private reach(depth: number): void {
    if (depth > MAX_DEPTH) {
      throw new Error(`conditions are nested more than ${MAX_DEPTH} deep`);
    }
    this.deepest = Math.max(this.deepest, depth);
  }
}

function attributeTests(path: string, written: unknown): Test[] {
  if (path.split(".").includes("")) {
    throw new Error(`"${path}" is no path of an attribute, such as user.plan`);
  }
  return compileOperators(path, written).map((check) => (facts) => {
    const value = facts.read(path);
    return value instanceof Input ? value : check(value);
  });
}

function negate(test: Test): Test {
  return (facts) => {
    const verdict = test(facts);
    return verdict instanceof Input ? verdict : not(verdict);
  };
}

/** One `true` settles "any", and one `false` settles "all". No later test then runs. */
function firstThatIs(decisive: boolean, tests: Test[]): Test {
  const [only, second] = tests;
  if (only && !second) return only;
  return (facts) => {
    let result: Verdict = !decisive;
    for (const test of tests) {
      const verdict = test(facts);
      if (verdict === undefined) result = undefined;
      else if (verdict !== !decisive) return verdict;
    }
    return result;
  };
}
