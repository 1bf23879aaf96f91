import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { format } from "prettier";
import { describe, expect, onTestFinished, test } from "vitest";
import { pathOfKey } from "@/lib/flags/cli/project/keys";
import { paths } from "@/lib/flags/cli/project/paths";
import { regionsOf } from "@/lib/flags/cli/project/regions";
import {
  keysIn,
  readRegistryFile,
  withEntry,
  withOnlyEntries,
} from "@/lib/flags/cli/project/registry-file";
import { EMPTY_REGISTRY, STARTERS } from "@/lib/flags/cli/project/starters";
import { readText } from "@/lib/flags/cli/project/text-files";
import { scratchFolder } from "../../support/app";
import { cleanEnv } from "../../support/processes";

const entry = (key, isPublic = true) => ({
  key,
  path: pathOfKey(key),
  isPublic,
});
const LONG = "a-very-long-key-that-makes-a-formatter-break-its-line";
const ENTRIES = ["beta", LONG, "theme"].map((key) => entry(key));
const SOURCE = await withOnlyEntries(EMPTY_REGISTRY, ENTRIES);

const outside = (text) =>
  regionsOf(text).reduceRight(
    (rest, { start, end }) => rest.slice(0, start) + rest.slice(end),
    text,
  );

const biome = (input) =>
  execFileSync(
    "biome",
    ["check", "--write", "--stdin-file-path=registry.config.ts"],
    { input, env: cleanEnv() },
  ).toString();

describe.each([
  ["CRLF", (text) => text.replaceAll("\n", "\r\n")],
  ["a byte-order mark", (text) => `\uFEFF${text}`],
  ["tabs", (text) => text.replaceAll("  ", "\t")],
  ["trailing spaces", (text) => text.replaceAll("\n", "  \n")],
  [
    "Prettier's barest style",
    (text) =>
      format(text, {
        parser: "typescript",
        semi: false,
        singleQuote: true,
        trailingComma: "none",
      }),
  ],
  ["Biome's style", biome],
])("a registry with %s", (_, restyle) => {
  test("is left alone when it is right", async () => {
    const text = await restyle(SOURCE);
    expect(await withOnlyEntries(text, ENTRIES)).toBe(text);
  });

  test("takes a flag, and keeps its line ends and every byte outside the regions", async () => {
    const text = await restyle(SOURCE);
    const next = await withEntry(text, entry("zebra"));
    expect(keysIn(next, "registry")).toEqual([LONG, "beta", "theme", "zebra"]);
    expect(outside(next)).toBe(outside(text));
    expect(new Set(next.match(/\r?\n/g))).toEqual(
      new Set(text.match(/\r?\n/g)),
    );
    await format(next, { parser: "typescript" });
  });
});

test("comments in a region stay with their entries", async () => {
  const text = SOURCE.replace(
    '  "theme",',
    '  // Legal asked for this.\n  "theme" // until May',
  );
  expect(await withEntry(text, entry("zebra"))).toContain(
    '  // Legal asked for this.\n  "theme", // until May\n  "zebra",\n',
  );
});

test("keys that spell one identifier get different ones", async () => {
  const text = await withOnlyEntries(EMPTY_REGISTRY, [
    entry("a-b"),
    entry("a/b"),
  ]);
  expect(text).toContain('"a-b": f_a_b.default,');
  expect(text).toContain('"a/b": f_a_b_.default,');
});

test("an import that was moved out of its region is not made again", async () => {
  const line = 'import * as f_beta from "./defs/beta.flag";\n';
  const text = line + SOURCE.replace(line, "");
  expect(await withOnlyEntries(text, ENTRIES)).toBe(text);
});

test("from any set of flags to any other, the regions list exactly the second", async () => {
  const keys = fc.uniqueArray(
    fc.stringMatching(/^[a-c]{1,2}([-/][a-c1]{1,2})?$/),
    { maxLength: 6 },
  );
  await fc.assert(
    fc.asyncProperty(keys, keys, async (first, second) => {
      const entries = (list) =>
        list.map((key) => entry(key, key.length % 2 === 0));
      const text = await withOnlyEntries(
        await withOnlyEntries(EMPTY_REGISTRY, entries(first)),
        entries(second),
      );
      expect(keysIn(text, "registry").sort()).toEqual(second.toSorted());
      expect(keysIn(text, "public").sort()).toEqual(
        second.filter((key) => key.length % 2 === 0).sort(),
      );
      expect(new Set(text.match(/(?<=import \* as )\w+/g)).size).toBe(
        second.length,
      );
      expect(outside(text)).toBe(EMPTY_REGISTRY);
    }),
    { seed: 1, numRuns: 60 },
  );
});

test("imports stand in Biome's order, whatever the keys and the order that they came in", async () => {
  const keys = fc.sample(
    fc.stringMatching(/^[abAB019]{1,3}([-_./][aB10]{1,2}){0,2}$/),
    { seed: 1, numRuns: 150 },
  );
  const text = await withOnlyEntries(
    EMPTY_REGISTRY,
    [...new Set(keys)].map((key) => entry(key)),
  );
  const importsOf = (source) => source.match(/\.\/defs\/[^"]+/g);
  expect(importsOf(text)).toEqual(importsOf(biome(text)));
});

describe("a merge of two branches that each add a flag", () => {
  async function merged(ours, theirs, ...style) {
    const folder = scratchFolder();
    onTestFinished(() => folder.remove());
    folder.write({
      ours: await withEntry(SOURCE, entry(ours)),
      base: SOURCE,
      theirs: await withEntry(SOURCE, entry(theirs)),
    });
    const { stdout } = await folder.run(
      "git",
      "merge-file",
      "-p",
      ...style,
      "ours",
      "base",
      "theirs",
    );
    expect(stdout).toContain("<<<<<<<");
    return stdout;
  }

  test.each([[[]], [["--diff3"]]])(
    "is mended as if both were added here %j",
    async (style) => {
      const all = [...ENTRIES, entry("delta"), entry("gamma")];
      const text = await merged("gamma", "delta", ...style);
      expect(keysIn(text, "public")).toEqual([
        LONG,
        "beta",
        "gamma",
        "delta",
        "theme",
      ]);
      expect(await withOnlyEntries(text, all)).toBe(
        await withOnlyEntries(SOURCE, all),
      );
    },
  );

  test("gives two names to flags for which both chose one", async () => {
    const text = await withOnlyEntries(await merged("c-d", "c_d"), [
      entry("c-d"),
      entry("c_d"),
    ]);
    expect(text.match(/import .*/g)).toEqual([
      'import * as f_c_d from "./defs/c_d.flag";',
      'import * as f_c_d_ from "./defs/c-d.flag";',
    ]);
  });

  test("is refused by its line where it is outside the regions", async () => {
    const text = `<<<<<<< ours\n// a\n=======\n// b\n>>>>>>> theirs\n${SOURCE}`;
    await expect(withOnlyEntries(text, ENTRIES)).rejects.toThrow(
      "registry.config.ts:1: this merge conflict is in your part",
    );
  });
});

test("the files that sync creates are the ones that the registry ships", () => {
  expect(outside(readRegistryFile())).toBe(EMPTY_REGISTRY);
  expect(STARTERS.map(({ text }) => text)).toEqual(
    [paths.config, paths.state].map(readText),
  );
});
