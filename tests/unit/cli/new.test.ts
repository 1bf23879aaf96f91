import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { flagFile } from "../../support/folder";
import { succeed, TMUX } from "../../support/processes";
import { testProject } from "../../support/project";
import { openTerminal } from "../../support/terminal";

const REGISTRY = "src/lib/flags/registry.config.ts";

async function definitionsOf(project) {
  project.write({
    "print.ts":
      'import { registry } from "@/lib/flags/registry.config";\nconsole.log(JSON.stringify(registry));',
  });
  return JSON.parse(await succeed(project.run("tsx", "print.ts")));
}

test("a new flag is one short file, and the command ends with its two lines", async () => {
  const project = testProject();
  const { stdout } = await project.run(
    "tsx",
    "scripts/create-flag.ts",
    ...[
      "--",
      "billing/eu/vat",
      "--type",
      "boolean",
      "--default",
      "False ",
      "--public",
    ],
    ...["--description", "Charge VAT", "--rollout", "25"],
  );
  expect(stdout.trim().split("\n").slice(-2)).toEqual([
    "✔ created src/lib/flags/defs/billing/eu/vat.flag.ts",
    "✔ updated src/lib/flags/registry.config.ts",
  ]);
  expect(project.read("src/lib/flags/defs/billing/eu/vat.flag.ts"))
    .toBe(`import { z } from "zod";
import { defineFlag, rollout } from "../../../kit";

export const key = "billing/eu/vat" as const;
export const schema = z.boolean();

export default defineFlag({
  key,
  schema,
  description: "Charge VAT",
  defaultValue: false,
  client: { public: true },
  decide: rollout(25),
});
`);
  expect(
    await project.run("tsx", "scripts/check-flags-registry.ts"),
  ).toMatchObject({
    code: 0,
    stdout: "✔ flags:check OK — 4 registered, 4 files, 3 client-exposed\n",
  });
});

test("every type is written so that it compiles, and any text stays text", async () => {
  const project = testProject();
  const text = "\"'`${process.exit(9)}\\ */\n\u2028 $& é";
  const cases = {
    string: [["--default", text, "--description", text], text],
    number: [["--default", "-1.5"], -1.5],
    integer: [["--default", "0"], 0],
    enum: [
      ["--values", JSON.stringify(["first", text]), "--default", text],
      text,
    ],
    tags: [
      ["--default", "a, b"],
      ["a", "b"],
    ],
    json: [["--default", '{"a":[1,null]}'], { a: [1, null] }],
  };
  for (const [type, [args]] of Object.entries(cases)) {
    await succeed(
      project.flags("new", `a-${type}`, "--type", type, "--public", ...args),
    );
  }
  const definitions = await definitionsOf(project);
  for (const [type, [, value]] of Object.entries(cases)) {
    expect(definitions[`a-${type}`].defaultValue).toEqual(value);
  }
  expect(definitions["a-string"].description).toBe(text);
  await succeed(project.flags("check"));
  project.edit("tsconfig.json", (json) =>
    json.replace("{", '{"files":["print.ts"],'),
  );
  await succeed(project.run("tsc"));
});

test("any key that a file may have is made, and tags may be held to some values", async () => {
  const project = testProject();
  await succeed(project.flags("new", "3d-viewer", "--public", "--yes"));
  await succeed(project.flags("new", "constructor", "--public", "--yes"));
  await succeed(
    project.flags(
      "new",
      "UI/darkMode.v2",
      "--type",
      "tags",
      "--values",
      "a,b",
      "--default",
      "b",
      "--yes",
    ),
  );
  expect(project.read("src/lib/flags/defs/UI/darkMode.v2.flag.ts")).toContain(
    'schema = z.array(z.enum(["a", "b"]));',
  );
  expect(await definitionsOf(project)).toMatchObject({
    "3d-viewer": { key: "3d-viewer" },
    "UI/darkMode.v2": { defaultValue: ["b"] },
  });
  await succeed(project.flags("check"));
});

test("a --schema file in UTF-16 is read, and one in Windows-1252 is refused with the cause", async () => {
  const schema = '{ "enum": ["café", "thé"] }';
  const project = testProject();
  project.write({
    "wide.json": Buffer.from(`\uFEFF${schema}`, "utf16le"),
    "latin.json": Buffer.from(schema, "latin1"),
  });
  const create = (file) =>
    project.flags(
      "new",
      "drink",
      "--schema",
      file,
      "--default",
      "thé",
      "--yes",
    );
  expect(await create("latin.json")).toMatchObject({
    code: 1,
    output: expect.stringMatching(/latin\.json.*not UTF-8/),
  });
  await succeed(create("wide.json"));
  expect(project.read("src/lib/flags/defs/drink.flag.ts")).toContain(
    '["café", "thé"]',
  );
});

test("what cannot be a flag is refused by name, and nothing is written", async () => {
  const project = testProject({
    "src/lib/flags/defs/any_name.flag.ts": flagFile(
      "taken",
      "z.boolean()",
      "defaultValue: true",
    ),
  });
  const before = project.snapshot();
  for (const [args, code, words] of [
    [[], 2, "Missing <key>, --type, --public or --no-public, --default."],
    [["a", "--type", "number", "--yes"], 2, "Missing --default."],
    [["a", "--type", "enum", "--yes"], 2, "Missing --values."],
    [["../x", "--yes"], 2, '"../x" is no key'],
    [["New Checkout", "--yes"], 2, 'Try "new-checkout".'],
    [["taken", "--yes"], 1, 'The flag "taken" already exists.'],
    [["Taken", "--yes"], 1, "on macOS and Windows their files would be one"],
    [
      ["a", "--yes", "--type", "tags", "--values", "x,y", "--default", "x,z"],
      2,
      '"z" is none of the values: x, y.',
    ],
    [["taken/more", "--yes"], 1, "cannot be both a flag and a group"],
    [["a", "--yes", "--default", "flase"], 2, '"flase" is not true or false.'],
    [
      ["a", "--yes", "--values", "x,y", "--default", "z"],
      2,
      '"z" is none of the values: x, y.',
    ],
    [
      ["a", "--yes", "--type", "string", "--rollout", "5"],
      2,
      "--rollout is for a flag of type boolean",
    ],
    [["a", "--colour"], 2, "Unknown option '--colour'. See flags new --help."],
    [
      ["a", "--yes", "--dry-run"],
      0,
      "would create src/lib/flags/defs/a.flag.ts",
    ],
  ]) {
    expect(await project.flags("new", ...args)).toMatchObject({
      code,
      output: expect.stringContaining(words),
    });
  }
  expect(project.snapshot()).toEqual(before);
});

test.each([
  ["missing", "", 'the tag "// @fargo-flags:public:end" is missing'],
  ["doubled", "$&$&", 'the tag "// @fargo-flags:public:end" is there twice'],
])(
  "a tag that is %s is named, and nothing is written",
  async (_, replacement, words) => {
    const project = testProject();
    project.edit(REGISTRY, (text) =>
      text.replace("  // @fargo-flags:public:end\n", replacement),
    );
    const before = project.snapshot();
    for (const args of [["new", "a", "--yes"], ["sync"], ["check"]]) {
      expect(await project.flags(...args)).toMatchObject({
        code: 1,
        output: expect.stringContaining(words),
      });
    }
    expect(project.snapshot()).toEqual(before);
  },
);

test("when one file cannot be written, the others are put back", async () => {
  const project = testProject({
    "src/lib/flags/defs/billing": "a file, where a folder must go",
  });
  const before = project.snapshot();
  expect(
    await project.flags("new", "billing/vat", "--public", "--yes"),
  ).toMatchObject({
    code: 1,
    output: expect.stringContaining("No file was changed."),
  });
  expect(project.snapshot()).toEqual(before);
});

test("a new flag leaves a broken one, and one that was held back from browsers, as they are", async () => {
  const project = testProject({
    "src/lib/flags/defs/upload-limit-mb.flag.ts": "export default {",
  });
  project.edit(REGISTRY, (text) => text.replace('  "welcome-banner",\n', ""));
  const before = project.read(REGISTRY);
  await succeed(project.flags("new", "a", "--no-public", "--yes"));
  expect(project.read(REGISTRY).replace(/.*f_a\b.*\n/g, "")).toBe(before);
});

test.each([
  [
    "Prettier",
    ".prettierrc",
    { semi: false, singleQuote: true, useTabs: true, trailingComma: "none" },
    ["prettier", "--write"],
    ["prettier", "--check"],
  ],
  [
    "Biome",
    "biome.json",
    { formatter: { lineWidth: 60 } },
    ["biome", "check", "--write"],
    ["biome", "ci"],
  ],
])(
  "what is written passes the app's %s",
  async (_, name, config, write, check) => {
    const project = testProject({ [name]: JSON.stringify(config) });
    const files = [
      "defs",
      "registry.config.ts",
      "client-defaults.ts",
      "flags.state.json",
      "flags.state.schema.json",
    ].map((file) => `src/lib/flags/${file}`);
    mkdirSync(join(project.dir, ".git"));
    await succeed(project.run(...write, ...files));
    const values =
      "the-first-of-the-values,the-second-of-the-values,the-third-of-the-values";
    await succeed(
      project.flags("new", "zebra", "--values", values, "--public", "--yes"),
    );
    await succeed(project.flags("new", "alpha", "--public", "--yes"));
    await succeed(project.flags("rename", "button-style", "x/Style"));
    await succeed(
      project.flags("set", "alpha", "--env", "preview", "--users", values),
    );
    await succeed(project.run(...check, ...files));
    await succeed(project.flags("check"));
  },
);

describe.skipIf(!TMUX)("the wizard", () => {
  const ANSWERS = [
    ["Key", "theme", "Enter"],
    ["Type", "Down", "Down", "Down", "Down", "Enter"],
    ["Values", "light, dark", "Enter"],
    ["Expose to client", "y", "Enter"],
    ["Default", "Down", "Enter"],
    ["Description", "The colours", "Enter"],
  ];

  test("makes an enum whose default is the chosen one", async () => {
    const project = testProject();
    const terminal = openTerminal(project, "tsx scripts/create-flag.ts");
    for (const [question, ...keys] of ANSWERS)
      await terminal.answer(question, ...keys);
    expect(await terminal.exitCode()).toBe(0);
    expect((await definitionsOf(project)).theme).toMatchObject({
      defaultValue: "dark",
      description: "The colours",
      client: { public: true },
    });
  });

  test("every question waits for Enter, so whole words answer only their own", async () => {
    const project = testProject();
    const terminal = openTerminal(project, "tsx scripts/create-flag.ts motto");
    await terminal.answer("Type", "string", "Space", "Enter");
    await terminal.answer("Expose to client", "yep", "Enter");
    await terminal.waitFor("Answer y or n.");
    await terminal.answer("Expose to client", "C-e", "BSpace", "s", "Enter");
    await terminal.answer("Default", "hello", "Enter");
    await terminal.answer("Description", "Enter");
    expect(await terminal.exitCode()).toBe(0);
    expect((await definitionsOf(project)).motto).toMatchObject({
      defaultValue: "hello",
      client: { public: true },
    });
  });

  test("yes and Enter exposes a string flag, and leaves its default alone", async () => {
    const project = testProject();
    const terminal = openTerminal(
      project,
      "tsx scripts/create-flag.ts motto --type string",
    );
    await terminal.answer("Expose to client", "yes", "Enter");
    await terminal.answer("Default", "Enter");
    await terminal.answer("Description", "Enter");
    expect(await terminal.exitCode()).toBe(0);
    expect((await definitionsOf(project)).motto).toMatchObject({
      defaultValue: "",
      client: { public: true },
    });
  });

  test("a word that a list lacks chooses nothing, and Backspace mends a word", async () => {
    const project = testProject();
    const terminal = openTerminal(
      project,
      "tsx scripts/create-flag.ts beta --no-public --description Beta",
    );
    await terminal.answer("Type", "text", "Enter");
    await terminal.waitFor(/"text" is none of these\.\n\? Type/);
    await terminal.answer("Type", "boolex", "BSpace", "an", "Enter");
    await terminal.answer("Default", "yes", "Enter");
    await terminal.waitFor(/"yes" is none of these\.\n\? Default/);
    await terminal.answer("Default", "true", "Enter");
    expect(await terminal.exitCode()).toBe(0);
    expect((await definitionsOf(project)).beta.defaultValue).toBe(true);
  });

  test("a shell's editing keys edit the answer, and none lands in it", async () => {
    const project = testProject();
    const terminal = openTerminal(
      project,
      "tsx scripts/create-flag.ts --type string --no-public",
    );
    await terminal.answer("Key", "My Motto", "Enter");
    await terminal.waitFor("is no key");
    await terminal.answer("Key", "C-u", "motto", "Enter");
    await terminal.answer("Default", "hello oops", "C-w", "you", "Enter");
    await terminal.answer("Description", "b", "F5", "Home", "a", "Enter");
    expect(await terminal.exitCode()).toBe(0);
    expect((await definitionsOf(project)).motto).toMatchObject({
      defaultValue: "hello you",
      description: "ab",
    });
  });

  test("makes tags of an enum's values", async () => {
    const project = testProject();
    const terminal = openTerminal(
      project,
      "tsx scripts/create-flag.ts regions",
    );
    await terminal.answer("Type", "tags", "Enter");
    await terminal.answer("Values", "eu, us, uk", "Enter");
    await terminal.answer("Expose to client", "no", "Enter");
    await terminal.answer("Default", "eu, uk", "Enter");
    await terminal.answer("Description", "Enter");
    expect(await terminal.exitCode()).toBe(0);
    const source = project.read("src/lib/flags/defs/regions.flag.ts");
    expect(source).toContain('z.array(z.enum(["eu", "us", "uk"]))');
    expect(source).toContain(
      'defaultValue: ["eu", "uk"],\n  client: { public: false }',
    );
  });

  test("asks again after an answer that is no number", async () => {
    const project = testProject();
    const terminal = openTerminal(
      project,
      "tsx scripts/create-flag.ts size --type number --no-public",
    );
    await terminal.answer("Default", "Enter");
    await terminal.waitFor('"" is not a number');
    await terminal.answer("Default", "1,5", "Enter");
    await terminal.waitFor('"1,5" is not a number');
    await terminal.answer("Default", "C-e", "BSpace", "BSpace", ".5", "Enter");
    await terminal.answer("Description", "Enter");
    expect(await terminal.exitCode()).toBe(0);
    expect((await definitionsOf(project)).size.defaultValue).toBe(1.5);
  });

  test.each([
    ...ANSWERS.map(([question]) => ["C-c", question]),
    ["Escape", "Type"],
    ["Escape", "Description"],
    ["C-d", "Key"],
  ])("%s at %s exits with 130, and changes no file", async (key, last) => {
    const project = testProject();
    const before = project.snapshot();
    const terminal = openTerminal(project, "tsx scripts/create-flag.ts");
    for (const [question, ...keys] of ANSWERS) {
      await terminal.answer(question, ...(question === last ? [key] : keys));
      if (question === last) break;
    }
    expect(await terminal.exitCode()).toBe(130);
    expect(project.snapshot()).toEqual(before);
  });
});
