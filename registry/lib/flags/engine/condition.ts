// Compiles a condition into a function, once for all requests.

import { type Facts, type Path, pathOf } from "./facts";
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

/** A condition, with what is known of it before any request. */
export interface Compiled {
  test: Test;
  /** The first words of its paths, starting with the one that it reads first. */
  roots: string[];
  /** How deep it nests, through its segments too. */
  height: number;
}

/** Compiles the conditions of one plan, which share their segments and paths. */
export class Conditions {
  private readonly compiled = new Map<string, Compiled>();
  private readonly targets = new Map<string, Compiled | undefined>();
  private sharedCount = 0;
  private readonly paths = new Map<string, Path>();

  constructor(readonly segments: Segments = {}) {}

  /** A target's condition. One that earlier targets have too is evaluated once for all. */
  ofTarget(condition: unknown): Compiled {
    const compiled = this.compile(condition);
    const text = JSON.stringify(condition);
    // The first to have it pays for no memory, as it may be the only one.
    const known = this.targets.has(text)
      ? (this.targets.get(text) ?? this.shared(compiled))
      : undefined;
    this.targets.set(text, known);
    return known ?? compiled;
  }

  /** Throws if the condition is malformed. `within` are the segments around it. */
  compile(condition: unknown, depth = 0, within: string[] = []): Compiled {
    checkDepth(depth);
    if (!isRecord(condition) || Object.keys(condition).length === 0) {
      throw new Error(
        'a condition must have one or more members, as in { "user.plan": "pro" }',
      );
    }
    const parts = Object.entries(condition).flatMap(([name, member]) => {
      if (name !== "any" && name !== "not" && name !== "segment")
        return this.attribute(name, member);
      const inner = this[name](member, depth + 1, within);
      return { ...inner, height: inner.height + 1 };
    });
    return combine(false, parts);
  }

  path(text: string): Path {
    const path = this.paths.get(text) ?? pathOf(text, this.paths.size);
    this.paths.set(text, path);
    return path;
  }

  private attribute(text: string, written: unknown): Compiled[] {
    const path = this.path(text);
    return compileOperators(text, written).map(({ ofOne, ofList }) => ({
      test(facts) {
        const value = facts.read(path);
        if (typeof value !== "object") return ofOne(value);
        if (value instanceof Input) return value;
        return isList(value) ? ofList(value) : ofOne(value);
      },
      roots: [path.root],
      height: 0,
    }));
  }

  private any(parts: unknown, depth: number, within: string[]): Compiled {
    if (!isList(parts) || parts.length === 0) {
      throw new Error('"any" takes a list of one or more conditions');
    }
    return combine(
      true,
      parts.map((part) => this.compile(part, depth, within)),
    );
  }

  private not(condition: unknown, depth: number, within: string[]): Compiled {
    const { test, ...rest } = this.compile(condition, depth, within);
    return { ...rest, test: negate(test) };
  }

  private segment(name: unknown, depth: number, within: string[]): Compiled {
    if (typeof name !== "string") throw new Error('"segment" takes one name');
    const known = this.compiled.get(name);
    if (known) {
      checkDepth(depth + known.height);
      return known;
    }
    const chain = [...within, name];
    if (within.includes(name)) {
      throw new Error(`segments form a cycle: ${chain.join(" → ")}`);
    }
    const condition = own(this.segments, name);
    if (condition === undefined)
      throw new Error(`there is no segment "${name}"`);

    const segment = this.shared(this.compile(condition, depth, chain));
    this.compiled.set(name, segment);
    return segment;
  }

  private shared({ test, ...rest }: Compiled): Compiled {
    const index = this.sharedCount++;
    return { ...rest, test: (facts) => facts.once(index, test) };
  }
}

function checkDepth(depth: number): void {
  if (depth <= MAX_DEPTH) return;
  throw new Error(`conditions are nested more than ${MAX_DEPTH} deep`);
}

function combine(decisive: boolean, parts: Compiled[]): Compiled {
  return {
    test: firstThatIs(
      decisive,
      parts.map(({ test }) => test),
    ),
    roots: [...new Set(parts.flatMap(({ roots }) => roots))],
    height: parts.reduce((most, { height }) => Math.max(most, height), 0),
  };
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
