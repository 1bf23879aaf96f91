import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { format } from "prettier";
import { expect, test } from "vitest";
import { fingerprint } from "../../../scripts/bunting/fingerprint";
import { isBefore } from "../../../scripts/bunting/versions";
import { SOURCE } from "../../../scripts/paths";
import { sourceFiles } from "../../../scripts/registry/manifest";

const style = fc.record({
  printWidth: fc.integer({ min: 30, max: 160 }),
  useTabs: fc.boolean(),
  semi: fc.boolean(),
  singleQuote: fc.boolean(),
  jsxSingleQuote: fc.boolean(),
  bracketSameLine: fc.boolean(),
  arrowParens: fc.constantFrom("always", "avoid"),
  quoteProps: fc.constantFrom("as-needed", "consistent"),
  trailingComma: fc.constantFrom("all", "none"),
  proseWrap: fc.constantFrom("always", "never"),
  endOfLine: fc.constantFrom("lf", "crlf"),
});

test("no style of Prettier's changes the fingerprint of any file that is shipped", async () => {
  for (const [seed, file] of sourceFiles()
    .filter((path) => !path.endsWith(".json"))
    .entries()) {
    const text = readFileSync(join(SOURCE, file), "utf8");
    await fc.assert(
      fc.asyncProperty(style, async (options) => {
        const styled = await format(text, { ...options, filepath: file });
        expect(fingerprint(file, styled), file).toBe(fingerprint(file, text));
      }),
      { seed, numRuns: 1, endOnFailure: true },
    );
  }
});

test.each([
  [
    'import { a, b } from "./x"; import c from "y";',
    'import c from "y"; import { b } from "./x"; import { a } from "./x";',
  ],
  [
    'import type { A } from "@/lib/flags/kit";',
    'import { type A } from "../../lib/flags/kit";',
  ],
  ["x = <p>a <b /> c</p>;", 'x = (<p>\n  a{" "}\n  <b />{" "}\n  c\n</p>);'],
  ['x = { a: 1, 2: 1, "b-c": 2 };', 'x = { "a": 1, "2": 1, "b-c": 2 };'],
])("%j and %j are the same", (a, b) => {
  expect(fingerprint("a.tsx", a)).toBe(fingerprint("a.tsx", b));
});

test.each([
  ["x = (a + b) * c;", "x = a + b * c;"],
  ['x = " ";', 'x = "";'],
  ["x = 0;", "x = false;"],
  ["x = [a, , b];", "x = [a, b];"],
  ["x = `a b`;", "x = `a  b`;"],
  ["x = a?.b;", "x = a.b;"],
  ["x = { start: 1 };", "x = { end: 1 };"],
  ["x = 1;", "x = 1; // Ours."],
  ['"use client";', '"use server";'],
  ['import { a } from "./x";', 'import { a } from "./y";'],
  ["import { a } from './x';", "export { a } from './x';"],
  ["x = <p>a <b /></p>;", "x = <p>a<b /></p>;"],
  ["x = 1;", "x = 1; <<<<<<<"],
])("%j and %j differ", (a, b) => {
  expect(fingerprint("a.tsx", a)).not.toBe(fingerprint("a.tsx", b));
});

test.each([
  ["15.0.4", true],
  ["~15.0.0", true],
  ["^14.2.0", true],
  ["15.1.0-canary.3", false],
  ["^15.0.0", false],
  ["15", false],
  ["16.0.0", false],
  ["^14 || ^15", false],
  [">=14", false],
  ["catalog:", false],
  ["0.0.0-experimental-1", false],
])("whether %s is surely before 15.1 is %s", (version, expected) => {
  expect(isBefore(version, "15.1")).toBe(expected);
});
