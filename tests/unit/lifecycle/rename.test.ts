import {
  afterAll,
  beforeAll,
  describe,
  expect,
  onTestFinished,
  test,
} from "vitest";
import { flagFile, type Folder } from "../../support/folder";
import { succeed } from "../../support/processes";
import {
  booleanFlag,
  DEFS,
  jsonOf,
  REGISTRY,
  STATE,
  stateOf,
  syncedProject,
  typeErrors,
} from "./project";

const PUBLIC = "client: { public: true }";

async function projectWith(files: Record<string, string>) {
  const project = await syncedProject(files);
  onTestFinished(() => project.remove());
  return project;
}

describe("the uses of a renamed flag", () => {
  const IMPORTS = `import { Flag } from "@/components/flags/flag";
import { useFlag, useFlags } from "@/components/flags/flags-provider";
import { FlagsTestProvider } from "@/components/flags/flags-test-provider";
import { ServerFlag } from "@/components/flags/server-flag";
import { openFlags } from "@/lib/flags/live";
import { type FlagKey, type Flags, getFlag, getFlag as read, explainFlags } from "@/lib/flags/runtime";
import { withFlags } from "@/lib/flags/testing";
declare const flags: Flags, maybe: Flags | undefined, name: FlagKey;
`;
  // Each line at first, with the key beta; then with early/access; then with gamma.
  const LINES = [
    ['useFlag("beta");', 'useFlag("early/access");', 'useFlag("gamma");'],
    ["getFlag('beta');", "getFlag('early/access');", "getFlag('gamma');"],
    ["read(`beta`);", "read(`early/access`);", "read(`gamma`);"],
    [
      '<Flag when="beta" />;',
      '<Flag when="early/access" />;',
      '<Flag when="gamma" />;',
    ],
    [
      '<ServerFlag when={"beta"} />;',
      '<ServerFlag when={"early/access"} />;',
      '<ServerFlag when={"gamma"} />;',
    ],
    ["useFlags().beta;", 'useFlags()["early/access"];', 'useFlags()["gamma"];'],
    ["maybe?.beta;", 'maybe?.["early/access"];', 'maybe?.["gamma"];'],
    [
      "({ ...flags }).beta;",
      '({ ...flags })["early/access"];',
      '({ ...flags })["gamma"];',
    ],
    [
      "const { beta } = flags;",
      'const { "early/access": beta } = flags;',
      'const { "gamma": beta } = flags;',
    ],
    [
      "const { beta: on = false } = flags;",
      'const { "early/access": on = false } = flags;',
      'const { "gamma": on = false } = flags;',
    ],
    [
      "withFlags({ beta }, () => on);",
      'withFlags({ "early/access": beta }, () => on);',
      'withFlags({ "gamma": beta }, () => on);',
    ],
    [
      "<FlagsTestProvider overrides={{ beta: true }} />;",
      '<FlagsTestProvider overrides={{ "early/access": true }} />;',
      '<FlagsTestProvider overrides={{ "gamma": true }} />;',
    ],
    [
      'export type On = Flags["beta"];',
      'export type On = Flags["early/access"];',
      'export type On = Flags["gamma"];',
    ],
    [
      '(some: Pick<Flags, "beta">) => some.beta;',
      '(some: Pick<Flags, "early/access">) => some["early/access"];',
      '(some: Pick<Flags, "gamma">) => some["gamma"];',
    ],
    [
      'const keys: FlagKey[] = ["beta"];',
      'const keys: FlagKey[] = ["early/access"];',
      'const keys: FlagKey[] = ["gamma"];',
    ],
    [
      "(maybe ?? flags)?.beta;",
      '(maybe ?? flags)?.["early/access"];',
      '(maybe ?? flags)?.["gamma"];',
    ],
    ['name === "beta";', 'name === "early/access";', 'name === "gamma";'],
    [
      'getFlag(on ? "beta" : "other");',
      'getFlag(on ? "early/access" : "other");',
      'getFlag(on ? "gamma" : "other");',
    ],
    [
      "explainFlags().then((all) => all.beta.reason);",
      'explainFlags().then((all) => all["early/access"].reason);',
      'explainFlags().then((all) => all["gamma"].reason);',
    ],
    [
      'openFlags().then((live) => live.get("beta"));',
      'openFlags().then((live) => live.get("early/access"));',
      'openFlags().then((live) => live.get("gamma"));',
    ],
  ];
  const UNRELATED = `
const channel: "beta" | "stable" = "beta";
const user = { beta: true };
console.log(user.beta, beta, channel, "beta");
<a className="beta">Try the beta</a>;
`;
  const page = (column: number) =>
    IMPORTS + LINES.map((line) => line[column]).join("\n") + UNRELATED;
  let project: Folder;
  let output: string;

  beforeAll(async () => {
    project = await syncedProject({
      ...booleanFlag("beta", PUBLIC),
      ...booleanFlag("other"),
      "src/page.tsx": page(0),
      "src/plain.js": `\uFEFFimport { getFlag } from "./lib/flags/runtime"\r\ngetFlag("beta")\r\n`,
      "src/card.stories.tsx":
        "export const On = { parameters: { flags: { beta: true } } };\n",
      "src/nav.json": '{ "flag": "beta" }',
    });
    output = await succeed(project.flags("rename", "beta", "early/access"));
  });
  afterAll(() => project.remove());

  test("every read changes, and no other text", () => {
    expect(project.read("src/page.tsx")).toBe(page(1));
  });

  test("a JavaScript file keeps its mark, line ends and style", () => {
    expect(project.read("src/plain.js")).toBe(
      `\uFEFFimport { getFlag } from "./lib/flags/runtime"\r\ngetFlag("early/access")\r\n`,
    );
  });

  test("a story's parameters change", () => {
    expect(project.read("src/card.stories.tsx")).toContain(
      'flags: { "early/access": true }',
    );
  });

  test("what it was unsure of is listed, and left", () => {
    expect(output).toContain('  - src/nav.json:1: { "flag": "beta" }');
    expect(output).toContain('  - src/page.tsx:32: <a className="beta">');
    expect(project.read("src/nav.json")).toBe('{ "flag": "beta" }');
  });

  test("a second rename changes them all again, and the app compiles", async () => {
    await succeed(project.flags("rename", "early/access", "gamma"));
    expect(project.read("src/page.tsx")).toBe(page(2));
    expect(await typeErrors(project, "src/page.tsx")).toBe("");
    expect(project.read("src/lib/flags/client-defaults.ts")).toContain(
      "{\n  gamma: false,\n}",
    );
    expect((await jsonOf(project, "check")).errors).toEqual([]);
  });
});

test("nobody changes bucket, however the flag is decided and however often it is renamed", async () => {
  const project = await projectWith({
    ...booleanFlag("coded", "decide: rollout(50)"),
    ...booleanFlag("by-hand", "decide: (ctx, flag) => rollout(50)(ctx, flag)"),
    ...booleanFlag("salted", 'decide: rollout(50, { salt: "salted" })'),
    [`${DEFS}/variants.flag.ts`]: `import { z } from 'zod'
import { defineFlag, split } from '../kit'
export default defineFlag({ key: 'variants', schema: z.enum(['a', 'b']), defaultValue: 'a', decide: split({ a: 1, b: 1 }) })
`,
    ...booleanFlag("ruled"),
    [STATE]: stateOf({ development: { ruled: { rollout: 50 } } }),
    "read.ts": `import { getFlag } from "@/lib/flags/runtime";
const ids = Array.from({ length: 500 }, (_, id) => id);
const valuesOf = (key: string) => Promise.all(ids.map((id) => getFlag(key as never, { getUser: () => ({ id }) })));
Promise.all(process.argv.slice(2).map(valuesOf)).then((all) => console.log(JSON.stringify(all)));`,
  });
  const read = async (keys: string[]): Promise<unknown[][]> =>
    JSON.parse(await succeed(project.run("tsx", "read.ts", ...keys)));
  const keys = ["coded", "by-hand", "salted", "variants", "ruled"];
  const before = await read(keys);
  expect(before.map((values) => new Set(values).size)).toEqual([2, 2, 2, 2, 2]);

  for (const key of keys)
    await succeed(project.flags("rename", key, `new/${key}`));
  await succeed(project.flags("rename", "new/ruled", "newer"));
  expect(
    await read([
      "new/coded",
      "new/by-hand",
      "new/salted",
      "new/variants",
      "newer",
    ]),
  ).toEqual(before);
});

test("a move between groups takes imports both ways, comments and a snake_case name along", async () => {
  const project = await projectWith({
    ...booleanFlag("base"),
    [`${DEFS}/new_nav.flag.ts`]: flagFile(
      "new-nav",
      "z.boolean()",
      `defaultValue: false,\n  requires: [base]`,
      'import base from "./base.flag";',
    ),
    ...booleanFlag(
      "menu/child",
      "requires: [nav]",
      'import nav from "../new_nav.flag";',
    ),
    "src/page.ts": 'export { schema } from "@/lib/flags/defs/new_nav.flag";\n',
  });
  project.edit(REGISTRY, (text) =>
    text
      .replace('  "new-nav"', '  // Ours.\n  "new-nav"')
      .concat(
        '\nexport const schemas = {\n  // @fargo-flags:schemas\n  "new-nav": f_new_nav.schema,\n  // @fargo-flags:schemas:end\n};\n',
      ),
  );
  await succeed(project.flags("rename", "new-nav", "site/top/side-bar"));

  expect(project.has(`${DEFS}/new_nav.flag.ts`)).toBe(false);
  expect(project.read(`${DEFS}/site/top/side_bar.flag.ts`))
    .toBe(`import { z } from "zod";
import { defineFlag } from "../../../kit";
import base from "../../base.flag";
export const key = "site/top/side-bar" as const;
export const schema = z.boolean();

export default defineFlag({
  key,
  salt: "new-nav",
  schema,
  defaultValue: false,
  requires: [base],
});
`);
  expect(project.read(`${DEFS}/menu/child.flag.ts`)).toContain(
    '"../site/top/side_bar.flag"',
  );
  expect(project.read("src/page.ts")).toContain(
    '"@/lib/flags/defs/site/top/side_bar.flag"',
  );
  expect(project.read(REGISTRY)).toContain(
    '  // Ours.\n  "site/top/side-bar": f_site_top_side_bar.default,',
  );
  expect(project.read(REGISTRY)).not.toMatch(/new.nav/);
  expect(await typeErrors(project, "src/page.ts", REGISTRY)).toBe("");
});

test("a kill in the store is warned of, and the advice keeps both keys off", async () => {
  const project = await projectWith({
    [`${DEFS}/old.flag.ts`]: flagFile(
      "old",
      "z.string()",
      'defaultValue: "",\n  adapter: { decide: () => "a" }',
    ),
  });
  project.env = { FLAGS_STORE_URL: "file:store.json" };
  const rule = {
    value: "it's $HOME",
    rollout: 25,
    users: ["a b"],
    enabled: false,
  };
  project.write({ [STATE]: stateOf({ production: { old: rule } }) });
  await succeed(project.flags("apply", "--env", "production", "--yes"));
  const stored = () =>
    JSON.parse(project.read("store.json")).environments.production;

  project.env = {};
  expect(
    await succeed(project.flags("rename", "old", "fresh", "--dry-run")),
  ).toContain(
    "This flag was published to a store, and none is configured here.",
  );
  project.env = { FLAGS_STORE_URL: "file:store.json" };
  const output = await succeed(project.flags("rename", "old", "fresh"));
  expect(output).toContain('"old" is KILLED in production');
  expect(output).toContain('Its adapter will now ask for "fresh".');

  for (const [, args] of output.matchAll(/Before you deploy: flags (.*)/g)) {
    await succeed(project.run("sh", "-c", `tsx scripts/flags.ts ${args}`));
  }
  expect(stored()).toEqual({ old: rule, fresh: rule });
  await succeed(project.flags("apply", "--env", "production", "--yes"));
  // The old key's kill stays, for a build that is rolled back.
  expect(stored()).toEqual({ old: rule, fresh: rule });

  project.write({
    "store.json": stateOf({ production: { old: { rollout: 5 } } }),
  });
  expect(
    await succeed(project.flags("rename", "fresh", "old", "--dry-run")),
  ).toContain('already has {"rollout":5} for "old" in production');
});

test("targets, a split, a ramp and a kill move with the flag, and every user keeps their value", async () => {
  const rule = {
    targets: [{ when: { segment: "staff" }, value: "c", rollout: 50 }],
    split: { b: 1, c: 1 },
    ramp: {
      to: 60,
      start: "2020-01-01T00:00:00Z",
      end: "2020-02-01T00:00:00Z",
    },
  };
  const segments = {
    development: {
      staff: { "user.id": Array.from({ length: 100 }, (_, id) => `${id}`) },
    },
  };
  const project = await projectWith({
    [`${DEFS}/old.flag.ts`]: flagFile(
      "old",
      'z.enum(["a", "b", "c"])',
      'defaultValue: "a"',
    ),
    [STATE]: JSON.stringify({
      version: 1,
      segments,
      environments: { development: { old: rule }, production: {} },
    }),
    "read.ts": `import { getFlag } from "@/lib/flags/runtime";
Promise.all(Array.from({ length: 300 }, (_, id) => getFlag(process.argv[2] as never, { getUser: () => ({ id }) }))).then((all) => console.log(all.join("")));`,
  });
  project.env = { FLAGS_STORE_URL: "file:store.json" };
  const read = async (key: string) =>
    (await project.run("tsx", "read.ts", key)).stdout;
  await succeed(project.flags("apply", "--env", "development", "--yes"));
  await succeed(
    project.flags("kill", "old", "--env", "production", "--apply", "--yes"),
  );
  const before = await read("old");
  expect(new Set(before.trim())).toEqual(new Set("abc"));

  const file = project.read(STATE);
  project.write({ [STATE]: file.replace('"to": 60', '"to": 70') });
  expect(await project.flags("rename", "old", "fresh")).toMatchObject({
    code: 1,
    output: expect.stringContaining("Run flags pull --env development"),
  });
  project.write({ [STATE]: file });

  const output = await succeed(project.flags("rename", "old", "fresh"));
  expect(output).toContain(
    "Before you deploy: flags apply fresh --env development",
  );
  await succeed(
    project.flags("apply", "fresh", "--env", "development", "--yes"),
  );
  expect(await read("fresh")).toBe(before);
  expect(
    JSON.parse(project.read("store.json")).environments.development,
  ).toEqual({ old: rule, fresh: rule });
  // The build holds the kill under the new key, though nobody has published it.
  project.env.FLAGS_ENV = "production";
  project.write({
    "read.ts": `import { explainFlags } from "@/lib/flags/runtime";
explainFlags({}).then((all) => console.log(all.fresh.reason));`,
  });
  expect(await read("fresh")).toBe("killed\n");
});

describe("a rename that cannot be done changes nothing", () => {
  let project: Folder;
  beforeAll(async () => {
    project = await syncedProject({
      ...booleanFlag("one"),
      ...booleanFlag("two"),
      ...booleanFlag(
        "own-salt",
        "decide: (ctx, flag) => rollout(5, { salt: `${key}-2` })(ctx, flag)",
      ),
      ...booleanFlag(
        "own-identity",
        "decide: (ctx) => rollout(5)(ctx, { key })",
      ),
      ...booleanFlag(
        "far-salt",
        "decide: rollout(5, { salt: [key, 2].join() })",
      ),
      ...booleanFlag("leader"),
      ...booleanFlag(
        "follower",
        "decide: rollout(5, { salt: leader.key })",
        'import leader from "./leader.flag";',
      ),
      [`${DEFS}/built.flag.ts`]: flagFile(
        "built",
        "z.boolean()",
        "defaultValue: false",
      ).replace('"built" as const', '["built"].join()'),
      [`${DEFS}/blocked`]: "",
    });
    project.write({
      [STATE]: stateOf({ production: { stray: { value: true } } }),
      "src/latin.ts": Buffer.from(
        'import { getFlag } from "@/lib/flags/runtime";\ngetFlag("two"); // é\n',
        "latin1",
      ),
    });
  });
  afterAll(() => project.remove());

  test.each([
    [["one", "three", "--dry-run"], 0, "would create"],
    [["one"], 2, "Missing <new-key>"],
    [["one", "New Nav"], 2, 'Try "new-nav"'],
    [["one", "two"], 1, "already exists"],
    [["one", "stray"], 1, 'already has a rule for "stray" in production'],
    [["one", "blocked/one"], 1, "ENOTDIR"],
    [["two", "three"], 1, "src/latin.ts is not UTF-8"],
    [["built", "three"], 1, 'write the key as export const key = "built"'],
    [["own-salt", "three"], 1, "own-salt.flag.ts:11"],
    [["own-identity", "three"], 1, "own-identity.flag.ts:11"],
    [["far-salt", "three"], 1, "users would change buckets"],
    [["leader", "three"], 1, "follower.flag.ts:11"],
  ])("%j", async (args, code, message) => {
    const before = project.snapshot();
    expect(await project.flags("rename", ...args)).toMatchObject({
      code,
      output: expect.stringContaining(message),
    });
    expect(project.snapshot()).toEqual(before);
  });
});
