import Ajv from "ajv";
import fc from "fast-check";
import { expect, test } from "vitest";
import { envLines } from "@/lib/flags/api/text";
import { checkVariables } from "@/lib/flags/cli/check/definitions";
import { flagFile } from "../../support/folder";
import { succeed } from "../../support/processes";
import { testProject } from "../../support/project";
import { stateText } from "../../support/runtime";

const FLAGS = "src/lib/flags";
const REGISTRY = `${FLAGS}/registry.config.ts`;
const PUBLIC = "client: { public: true }";

const def = (key, ...rest) => ({
  [`${FLAGS}/defs/${key}.flag.ts`]: flagFile(key, ...rest),
});

/** The keys under each heading. */
async function errorsOf(project) {
  const { errors } = JSON.parse(
    (await project.flags("check", "--json")).stdout,
  );
  const found = {};
  for (const { heading, subject } of errors)
    (found[heading] ??= []).push(subject);
  return found;
}

test("a flag that is not registered fails the check, under both headings", async () => {
  const project = testProject(
    def("beta", "z.boolean()", `defaultValue: false, ${PUBLIC}`),
  );
  const { code, output } = await project.flags("check");
  expect(code).toBe(1);
  expect(output).toContain(
    "Defs present but missing in registry.config:\n  - beta\n",
  );
  expect(output).toContain(
    "Public flags in files but missing from clientFlagKeys:\n  - beta\n",
  );
  expect(output).toContain(
    "src/lib/flags/defs/beta.flag.ts:4: run flags sync.",
  );
});

test("every way for the registry to drift is found, and sync repairs them all", async () => {
  const project = testProject();
  const before = project.snapshot();
  project.edit(REGISTRY, (text) =>
    text
      .replace('"upload-limit-mb": f', '"upload-limit": f')
      .replace(
        '  "button-style",\n',
        '  "button-style",\n  "button-style",\n  "upload-limit-mb",\n',
      ),
  );
  project.edit(`${FLAGS}/client-defaults.ts`, (text) =>
    text.replace("true", "false"),
  );
  expect(await errorsOf(project)).toEqual({
    "Defs present but missing in registry.config": ["upload-limit-mb"],
    "Registry entries whose key is not their definition's": ["upload-limit"],
    "In clientFlagKeys but not public in their files": ["upload-limit-mb"],
    "Duplicate keys": ["button-style"],
    "Stale client defaults": ["welcome-banner"],
  });
  await succeed(project.flags("sync"));
  expect(project.snapshot()).toEqual(before);
  expect((await project.flags("sync")).output).toBe("✔ already in sync\n");
});

test("a deleted flag file is found, and sync takes it out", async () => {
  const project = testProject();
  project.remove(`${FLAGS}/defs/welcome-banner.flag.ts`);
  expect(await errorsOf(project)).toMatchObject({
    "Registered in registry.config but missing from defs": ["welcome-banner"],
    "In clientFlagKeys but not public in their files": ["welcome-banner"],
  });
  await succeed(project.flags("sync"));
  expect(await errorsOf(project)).toEqual({});
});

test("sync creates each of the user's files that is missing", async () => {
  const project = testProject();
  const before = project.snapshot();
  for (const name of [
    "registry.config.ts",
    "flags.config.ts",
    "flags.state.json",
    "flags.state.schema.json",
    "client-defaults.ts",
  ]) {
    project.remove(`${FLAGS}/${name}`);
  }
  await succeed(project.flags("sync"));
  expect(project.snapshot()).toEqual(before);
});

test("the starter flags pass a strict check", async () => {
  expect((await testProject().flags("check", "--strict")).output).toBe(
    "✔ flags:check OK — 3 registered, 3 files, 2 client-exposed\n",
  );
});

test("sample code in a client file's template literal fails neither check nor sync", async () => {
  const project = testProject({
    "src/app/sample.tsx":
      '"use client";\nexport const sample = `\nimport { getFlag } from "@/lib/flags/runtime";\n`;\n',
  });
  expect(await project.flags("check")).toMatchObject({ code: 0 });
  expect(await project.flags("sync")).toMatchObject({ code: 0 });
});

test("sync mends the conflicts that a merge leaves in the registry and the generated files", async () => {
  const project = testProject();
  const before = project.snapshot();
  for (const name of [
    "registry.config.ts",
    "client-defaults.ts",
    "flags.state.schema.json",
  ]) {
    project.edit(`${FLAGS}/${name}`, (text) =>
      text.replace(
        /.*welcome-banner.*\n/g,
        "<<<<<<< HEAD\n$&=======\n$&>>>>>>> main\n",
      ),
    );
  }
  await succeed(project.flags("sync"));
  expect(project.snapshot()).toEqual(before);
});

test("a public default that the clock or chance makes is named, and no sync is advised", async () => {
  const project = testProject({
    ...def(
      "stamped",
      "z.object({ at: z.string().default(() => new Date().toISOString()) })",
      `defaultValue: {}, ${PUBLIC}`,
    ),
    ...def("random", "z.number()", `defaultValue: Math.random(), ${PUBLIC}`),
  });
  const { code, output } = await project.flags("sync");
  expect(code).toBe(1);
  expect(output).toMatch(
    /stamped\.flag\.ts:10: its default was \{"at":.*Take the clock or random value out/,
  );
  expect(output).not.toContain("run flags sync");
  expect(await errorsOf(project)).toEqual({
    "Public defaults that keep changing": ["random", "stamped"],
  });
});

test("keys that ?format=env would give one variable are named", () => {
  const key = fc.stringMatching(/^[aA]([-_./]{1,2}[bB])?$/);
  const variableOf = (key) => envLines(new Map([[key, 1]])).split("=")[0];
  fc.assert(
    fc.property(
      fc.uniqueArray(key, { minLength: 2, maxLength: 2 }),
      ([a, b]) => {
        const found = checkVariables(
          [a, b].map((key) => ({ key, path: "none" })),
        );
        expect(found.map(({ detail }) => detail.split(". ")[0])).toEqual(
          variableOf(a) === variableOf(b)
            ? [`with ?format=env, it and "${a}" are both ${variableOf(a)}`]
            : [],
        );
      },
    ),
    { seed: 1, examples: [[["a-b", "a_b"]]] },
  );
});

test("check warns of such keys, and says how this app runs the command that it advises", async () => {
  const project = testProject({
    // bun can keep a yarn.lock beside its own.
    "bun.lock": "",
    "yarn.lock": "",
    ...def("a-b", "z.boolean()", "defaultValue: false, permanent: true"),
    ...def("a_b", "z.boolean()", "defaultValue: false, permanent: true"),
  });
  const { output } = await project.flags("check");
  expect(output).toContain(
    "⚠ Keys that are one environment variable:\n  - a_b\n",
  );
  expect(output).toContain(
    "In this app, flags <command> is: bun run flags <command>\n",
  );
});

test("a flags.ts that hides the package is named, but only under a baseUrl", async () => {
  const project = testProject({ "flags.ts": "export const own = 1;" });
  expect(await errorsOf(project)).toEqual({});
  project.edit("tsconfig.json", (text) =>
    text.replace('"paths"', '"baseUrl":".","paths"'),
  );
  expect(await project.flags("check")).toMatchObject({
    code: 1,
    output: expect.stringContaining(
      'flags.ts:1: by "baseUrl" or "paths" in tsconfig.json, an import of "flags" gets this file',
    ),
  });
});

test("each bad definition is named, and sync says that it cannot mend those", async () => {
  const imports = (key) => `import ${key} from "./${key}.flag";`;
  const project = testProject({
    ...def("default", "z.number().min(1)", "defaultValue: 0"),
    ...def("off", "z.number().min(1)", "defaultValue: 1, offValue: 0"),
    ...def("over", "z.boolean()", "defaultValue: false, decide: rollout(101)"),
    ...def("nan", "z.boolean()", "defaultValue: false, decide: rollout(NaN)"),
    ...def(
      "zero",
      'z.enum(["a"])',
      'defaultValue: "a", decide: split({ a: 0 })',
    ),
    ...def(
      "variant",
      'z.enum(["a"])',
      'defaultValue: "a", decide: split({ a: 1, b: 1 })',
    ),
    ...def(
      "expiry",
      "z.boolean()",
      'defaultValue: false, expires: "next year"',
    ),
    ...def(
      "hen",
      "z.boolean()",
      "defaultValue: false, requires: [egg]",
      imports("egg"),
    ),
    ...def(
      "egg",
      "z.boolean()",
      "defaultValue: false, requires: [hen]",
      imports("hen"),
    ),
    ...def("date", "z.date().nullable()", `defaultValue: null, ${PUBLIC}`),
    ...def("bigint", "z.any()", `defaultValue: { a: [BigInt(1)] }, ${PUBLIC}`),
    ...def(
      "transform",
      "z.string().transform(Number)",
      `defaultValue: "1", ${PUBLIC}`,
    ),
    ...def(
      "serialized",
      "z.date()",
      "defaultValue: new Date(0), client: { public: true, serialize: Number }",
    ),
    ...def("private-date", "z.date()", "defaultValue: new Date(0)"),
    ...def("off/group", "z.boolean()", "defaultValue: false"),
  });
  project.remove(`${FLAGS}/cli/codegen.ts`);
  const { code, output } = await project.flags("sync");
  expect(code).toBe(1);
  expect(output).toContain(
    "default.flag.ts:10: the default 0 fails the schema",
  );
  expect(await errorsOf(project)).toEqual({
    "Invalid definitions": [
      "expiry",
      "default",
      "nan",
      "off",
      "over",
      "variant",
      "zero",
      "hen",
    ],
    "Invalid keys": ["off/group"],
    "Public values that cannot be sent to a browser": [
      "bigint",
      "date",
      "transform",
    ],
  });
});

test("two files with one key are found, and sync picks neither", async () => {
  const project = testProject({
    [`${FLAGS}/defs/copy.flag.ts`]: flagFile(
      "upload-limit-mb",
      "z.number()",
      "defaultValue: 1",
    ),
  });
  expect(await errorsOf(project)).toEqual({
    "Duplicate keys": ["upload-limit-mb"],
  });
  expect(await project.flags("sync")).toMatchObject({
    code: 1,
    output: expect.stringContaining('both define "upload-limit-mb"'),
  });
});

test("files that throw or do not parse are named, and the rest are still checked", async () => {
  const project = testProject({
    [`${FLAGS}/defs/welcome-banner.flag.ts`]: 'throw new Error("no database");',
    [`${FLAGS}/defs/button-style.flag.ts`]: "\nexport default {",
    [`${FLAGS}/defs/empty.flag.ts`]: "",
    ...def("beta", "z.boolean()", "defaultValue: false"),
  });
  const before = project.snapshot();
  expect(await errorsOf(project)).toEqual({
    "Flag files that do not load": [
      "button-style",
      "empty",
      "welcome-banner",
    ].map((name) => `${FLAGS}/defs/${name}.flag.ts`),
    "Defs present but missing in registry.config": ["beta"],
  });
  expect(await project.flags("sync")).toMatchObject({
    code: 1,
    output: expect.stringContaining("no database"),
  });
  expect(project.snapshot()).toEqual(before);
});

test.each(["commonjs", "module"])(
  "in a %s app, a flag file loads as it does under Next.js",
  async (type) => {
    const project = testProject({
      "package.json": JSON.stringify({ type }),
      ".env.local": "REGION=eu",
      "src/lib/db.ts":
        'import "server-only";\nsetInterval(() => {}, 1000);\nexport const region = process.env.REGION;',
      ...def(
        "region",
        'z.literal("eu")',
        "defaultValue: region",
        'import "server-only";\nimport "next/headers";\nimport { region } from "@/lib/db";',
      ),
      ...def("here", "z.url()", "defaultValue: import.meta.url"),
    });
    await succeed(project.flags("sync"));
    expect(await errorsOf(project)).toEqual({});
  },
);

test("the state file is checked against the flags, with a line for each finding", async () => {
  const rules = {
    "button-style": { value: "round" },
    gone: { enabled: false },
    "welcome-banner": { from: "2027-01-10" },
  };
  const project = testProject({
    [`${FLAGS}/flags.state.json`]: JSON.stringify(
      JSON.parse(stateText(rules)),
      null,
      2,
    ),
  });
  const { code, output } = await project.flags("check");
  expect(code).toBe(1);
  expect(output).toContain(
    'flags.state.json:5: production: the rule\'s value "round" fails the schema',
  );
  expect(output).toContain(
    "flags.state.json:8: production: there is no such flag.",
  );
  expect(output).toContain(
    'flags.state.json:11: production: in its rule, "from" must be a time with its zone',
  );
});

test.each(["utf8", "utf16le"])(
  "check warns of a state file in %s with a byte-order mark, and sync saves it plainly",
  async (encoding) => {
    const project = testProject();
    const path = `${FLAGS}/flags.state.json`;
    const text = project.read(path);
    project.write({ [path]: Buffer.from(`\uFEFF${text}`, encoding) });
    expect(await succeed(project.flags("check"))).toContain(
      "A byte-order mark, which fails next build",
    );
    await succeed(project.flags("sync"));
    expect(project.read(path)).toBe(text);
  },
);

test("the state file's JSON Schema knows each flag's key and values", () => {
  const schema = JSON.parse(
    testProject().read(`${FLAGS}/flags.state.schema.json`),
  );
  const validate = new Ajv({ strict: false, validateFormats: false }).compile(
    schema,
  );
  const accepts = (rules) => validate(JSON.parse(stateText(rules)));
  expect(
    accepts({
      "button-style": { value: "outline", rollout: 5 },
      "upload-limit-mb": { value: 5 },
    }),
  ).toBe(true);
  const wrong = [
    { typo: { value: 1 } },
    { "button-style": { value: "round" } },
    { "upload-limit-mb": { value: 0 } },
    { "welcome-banner": { enable: false } },
  ];
  expect(wrong.filter(accepts)).toEqual([]);
});

test("every command has help, and one that is not installed names its item", async () => {
  const project = testProject();
  const names = (await project.flags("--help")).stdout.match(/(?<=^ {2})\w+/gm);
  expect(names).toHaveLength(20);
  for (const name of names)
    expect(await succeed(project.flags(name, "--help"))).toContain(
      `Usage: flags ${name}`,
    );
  expect(await succeed(project.flags("help", "new"))).toContain("--values");
  expect((await project.flags("frobnicate")).code).toBe(2);
  project.remove(`${FLAGS}/cli/commands/types.ts`);
  expect(await project.flags("types")).toMatchObject({
    code: 1,
    output: expect.stringContaining("add flags-codegen"),
  });
});

test("the hidden companions that editors and macOS leave in defs/ are no flag files", async () => {
  const project = testProject({
    [`${FLAGS}/defs/._welcome-banner.flag.ts`]: "\0\x05\x16\x07",
    [`${FLAGS}/defs/.#welcome-banner.flag.ts`]: "me@host.123",
  });
  expect(await succeed(project.flags("check"))).toContain("3 files");
});
