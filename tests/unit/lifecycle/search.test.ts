import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join, relative } from "node:path";
import fc from "fast-check";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { filesIn } from "@/lib/flags/cli/uses/gitignore";
import { findMentions } from "@/lib/flags/cli/uses/mentions";
import { isOurs } from "@/lib/flags/cli/uses/sources";
import { SOURCE } from "../../../scripts/paths";
import { scratchFolder } from "../../support/app";

function keysIn(text: string) {
  const keys = ["beta", "new-nav", "billing/vat", "billing/eu/rate"];
  return findMentions([{ path: "a.tsx", text }], keys).map(({ key }) => key);
}

function folderWith(files: Record<string, string>) {
  const folder = scratchFolder();
  onTestFinished(() => folder.remove());
  folder.write(files);
  return folder;
}

function listed(dir: string) {
  return filesIn(dir)
    .map((path) => relative(dir, path))
    .sort();
}

describe("mentions", () => {
  test.each([
    ['useFlag("new-nav")', ["new-nav"]],
    ["await getFlag(\n  'billing/vat',\n)", ["billing/vat"]],
    ["getFlag(`new-nav`)", ["new-nav"]],
    ['<p>Don\'t <Flag when="new-nav" /></p>', ["new-nav"]],
    ['flags["new-nav"]', ["new-nav"]],
    ["flags?.beta", ["beta"]],
    ["const { other, beta = false } = useFlags()", ["beta"]],
    ["const { // why\n  beta: on,\n} = flags", ["beta"]],
    ['const { "new-nav": nav } = flags', ["new-nav"]],
    ["getFlag(`billing/${name}`)", ["billing/vat", "billing/eu/rate"]],
    ['getFlag("billing/eu/" + name)', ["billing/eu/rate"]],
    ['fetch("/api/flags/flag/billing/vat?format=plain")', ["billing/vat"]],
    ['`sample ${useFlag("beta")}`', ["beta"]],
    ['const text = `\n// ${useFlag("beta")}`', ["beta"]],
    ['type On = Flags["beta"] | typeof flags.beta', ["beta", "beta"]],
    ["flags\n  // why\n  .beta", ["beta"]],
    ['mockFlags({ beta: true }); broken({ "new-nav": ', ["new-nav", "beta"]],
    ['const url = "https://a.test"; useFlag("beta")', ["beta"]],
    ['const glob = "src/*"; useFlag("beta"); /* end */', ["beta"]],
  ])("%j may read %j", (text, keys) => {
    expect(keysIn(text)).toEqual(keys);
  });

  test.each([
    'useFlag("new-nav-2")',
    "flags.betaTest; flags.$beta",
    "<p>Try the beta today</p>",
    '  // useFlag("beta")',
    '/*\n * useFlag("beta")\n */',
    '{/* <Flag when="beta" /> */}',
    'rollout(5, { salt: "new-nav" })',
    "flag(`${a}-${b}`)",
    'import x from "@/lib/flags/beta"',
    'run(); // useFlag("beta")',
    "run(/* flags.beta */)",
    'const sample = `useFlag("beta"); flags.beta`',
    "const sample = `${a} const { beta } = flags`",
    `const sample = 'useFlag("new-nav")'`,
    '<code>useFlag("beta"), flags.beta</code>',
    '/useFlag\\("beta"\\)/.test(flag)',
    "run(alpha, beta, gamma); const beta = 1",
    "flag(); // GET /api/flags/flag/beta",
  ])("%j reads nothing", (text) => {
    expect(keysIn(text)).toEqual([]);
  });

  test("a read is found at its own position, and never in the text around it", () => {
    const noise = fc.string({
      unit: fc.constantFrom(..."\"'`${}.\\ \r\né😀ab", 'useFlag("new-nav")'),
    });
    const statement = fc.oneof(
      noise.map((text) => `${JSON.stringify(text)};`),
      noise.map((text) => `/*${text}*/`),
      noise.map((text) => `\`${text.replace(/[`$\\]/g, "\\$&")}\`;`),
    );
    fc.assert(
      fc.property(statement, statement, (before, after) => {
        const source = {
          path: "a.ts",
          text: `${before}useFlag("new-nav");${after}`,
        };
        const found = findMentions([source], ["new-nav"]);
        expect(found.map(({ index }) => index)).toEqual([before.length + 9]);
      }),
      { seed: 1 },
    );
  });

  test("MDX, which no parser here reads, goes by its looks", () => {
    const text =
      'Try the beta today.\n\n<Flag when="new-nav">{flags.beta}</Flag>\n{/* "billing/vat" */}';
    const found = findMentions(
      [{ path: "a.mdx", text }],
      ["beta", "new-nav", "billing/vat"],
    );
    expect(found.map(({ key, form }) => [key, form])).toEqual([
      ["new-nav", "string"],
      ["beta", "property"],
    ]);
  });
});

describe("the files that are searched", () => {
  test("every file that Bunting installs is its own, but for the flags and their config", () => {
    const theirs = readdirSync(SOURCE, { recursive: true, encoding: "utf8" })
      .filter((name) => /\.(tsx?|json)$/.test(name))
      .filter((name) => !isOurs({ path: join(SOURCE, name), text: "" }));
    expect(theirs.filter((name) => !name.includes("defs"))).toEqual([
      "lib/flags/flags.config.ts",
    ]);
  });

  test("a store's document is no use of a flag, and the app's own JSON may be", () => {
    const isSkipped = (document) =>
      isOurs({ path: "/app/backup.json", text: JSON.stringify(document) });
    const environments = { production: { beta: { rollout: 5 } } };
    const history = [{ key: "beta" }];
    expect(isSkipped({ environments, published: {}, history })).toBe(true);
    expect(isSkipped({ environments, history })).toBe(false);
  });

  test("a .gitignore counts with no repository", () => {
    const { dir } = folderWith({
      ".gitignore": "\uFEFF/out/ \r\n*.gen.ts\r\n!keep.gen.ts\r\n[z-a]\r\n",
      "out/a.ts": "",
      "src/out/a.ts": "",
      "src/a.gen.ts": "",
      "src/keep.gen.ts": "",
      "node_modules/a/a.ts": "",
    });
    expect(listed(dir)).toEqual([
      ".gitignore",
      "src/keep.gen.ts",
      "src/out/a.ts",
    ]);
  });

  test("a package takes its repository's patterns, unless they hide the package itself", () => {
    const { dir } = folderWith({
      ".git/HEAD": "",
      ".gitignore": "dist\nscratch/**\n",
      "web/a.ts": "",
      "web/dist/a.ts": "",
      "scratch/app/a.ts": "",
    });
    expect(listed(join(dir, "web"))).toEqual(["a.ts"]);
    expect(listed(join(dir, "scratch/app"))).toEqual(["a.ts"]);
  });

  test("Git's own answer counts: a file added by force, its private excludes, and a repository inside", () => {
    const folder = folderWith({
      ".gitignore": "*.gen.ts\n",
      "forced.gen.ts": "",
      "other.gen.ts": "",
      "deleted.ts": "",
      "private.ts": "",
      "é\n.ts": "",
      "inner/a.ts": "",
      "web/a.ts": "",
    });
    const git = (...args: string[]) =>
      execFileSync("git", args, { cwd: folder.dir });
    git("init", "-q");
    git("init", "-q", "inner");
    git("add", "-f", "forced.gen.ts", "deleted.ts");
    folder.remove("deleted.ts");
    folder.write({ ".git/info/exclude": "private.ts" });
    expect(listed(folder.dir)).toEqual([
      ".gitignore",
      "forced.gen.ts",
      "inner/a.ts",
      "web/a.ts",
      "é\n.ts",
    ]);

    // As in a hook.
    vi.stubEnv("GIT_DIR", join(folder.dir, ".git"));
    onTestFinished(() => void vi.unstubAllEnvs());
    expect(listed(join(folder.dir, "web"))).toEqual(["a.ts"]);
  });

  test("with no Git installed, every file outside node_modules is searched", () => {
    const { dir } = folderWith({
      ".gitignore": "out",
      "out/a.ts": "",
      "node_modules/a/a.ts": "",
    });
    vi.stubEnv("PATH", dir);
    onTestFinished(() => void vi.unstubAllEnvs());
    expect(listed(dir)).toEqual([".gitignore", "out/a.ts"]);
  });

  test("any patterns leave the files that Git leaves", () => {
    const files = [
      "a.ts",
      "b.js",
      "ab",
      "a/a.ts",
      "a/b/a.ts",
      "a/b/c/b.js",
      "b/a/ab",
      "b/[a].ts",
      "c/b",
    ];
    const folder = folderWith(
      Object.fromEntries(files.map((file) => [file, ""])),
    );
    const git = (...args: string[]) =>
      execFileSync("git", args, { cwd: folder.dir, encoding: "utf8" });
    git("init", "-q");

    const step = fc.constantFrom(
      "a",
      "b",
      "*",
      "**",
      "*.ts",
      "a*",
      "?",
      "[ab]",
      "[!a]*",
      "\\[a\\].ts",
      "b.js",
    );
    const pattern = fc
      .tuple(
        fc.constantFrom("", "", "!", "#"),
        fc.constantFrom("", "/"),
        fc.array(step, { minLength: 1, maxLength: 3 }),
        fc.constantFrom("", "/"),
      )
      .map(([sign, start, steps, end]) => sign + start + steps.join("/") + end);
    const lines = fc
      .array(pattern, { maxLength: 4 })
      .map((all) => all.join("\n"));

    fc.assert(
      fc.property(lines, lines, (outer, inner) => {
        folder.write({ ".gitignore": outer, "a/.gitignore": inner });
        const byGit = git(
          "ls-files",
          "--others",
          "--exclude-per-directory=.gitignore",
        );
        expect(listed(folder.dir)).toEqual(
          byGit.split("\n").filter(Boolean).sort(),
        );
      }),
      { seed: 1, numRuns: 25 },
    );
  });
});
