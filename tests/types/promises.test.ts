import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { ROOT } from "../../scripts/paths";
import { flagFile } from "../support/folder";
import { succeed } from "../support/processes";
import { createProject } from "../support/project";

const FLAGS = {
  model: [
    "z.object({ name: z.string(), apiKey: z.string() })",
    'defaultValue: { name: "a", apiKey: "k" }, client: { public: true, serialize: (model) => model.name }',
  ],
  "billing/limit": [
    "z.string().transform(Number)",
    'defaultValue: "5", decide: () => "6"',
  ],
  ramped: [
    "z.boolean()",
    'defaultValue: false, decide: rollout(5, { by: "workspace" })',
  ],
  audience: [
    "z.boolean()",
    "defaultValue: false, decide: rollout(5, { when: (ctx) => ctx.country === 'NZ' })",
  ],
  child: [
    "z.boolean()",
    "defaultValue: false, requires: [limit]",
    'import limit from "./upload-limit-mb.flag";',
  ],
  plain: [
    "z.boolean()",
    "defaultValue: false, requires: [banner]",
    'import banner from "./welcome-banner.flag";',
  ],
  guarded: [
    "z.boolean()",
    "defaultValue: false, requires: [banner, async (ctx) => (await ctx.getUser?.())?.plan === 'pro']",
    'import banner from "./welcome-banner.flag";',
  ],
  valibot: [
    "v.pipe(v.string(), v.transform(Number))",
    'defaultValue: "5", decide: () => "6"',
    'import * as v from "valibot";',
  ],
  arktype: [
    `type("'a' | 'b'")`,
    'defaultValue: "a", decide: split({ a: 1, b: 1 })',
    'import { type } from "arktype";',
  ],
  mini: [
    "mini.array(mini.string())",
    "defaultValue: []",
    'import * as mini from "zod/v4-mini";',
  ],
  adapted: [
    "z.boolean()",
    "defaultValue: false, adapter: { decide: () => true }",
  ],
  unlisted: ["z.boolean()", "defaultValue: false, client: { public: true }"],
  private: ["z.boolean()", "defaultValue: false, client: { public: false }"],
};

const HEADER = `import { precompute, evaluate } from "flags/next";
import { z } from "zod";
import { Flag } from "@/components/flags/flag";
import { FlagsProvider, useFlag } from "@/components/flags/flags-provider";
import { FlagsTestProvider } from "@/components/flags/flags-test-provider";
import { ServerFlag } from "@/components/flags/server-flag";
import { defineFlag, rollout, split, type FlagDefinition } from "@/lib/flags/kit";
import { openFlags } from "@/lib/flags/live";
import { getFlag, pickClientFlags, resolveAllFlags, type ClientFlags, type Flags } from "@/lib/flags/runtime";
import { sdkFlag } from "@/lib/flags/sdk";
import { withFlags } from "@/lib/flags/testing";
declare module "@/lib/flags/kit" { interface FlagContext { country?: string } }
type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
const bool = { key: "k", schema: z.boolean(), defaultValue: false };
const pair = { key: "k", schema: z.enum(["a", "b"]), defaultValue: "a" as const };
export async function app() { const live = await openFlags();`.split("\n");

const COMPILES = [
  'true satisfies Same<[Flags["valibot"], Flags["arktype"], Flags["mini"]], [number, "a" | "b", string[]]>',
  "(flag: FlagDefinition) => [flag.schema.safeParse(1), flag.requires?.map(({ key }) => key)]",
  'true satisfies Same<Flags["button-style"], "solid" | "outline">',
  'true satisfies Same<Flags["billing/limit"], number>',
  'true satisfies Same<ClientFlags, { "button-style": "solid" | "outline"; model: string; "welcome-banner": boolean }>',
  '(await getFlag("upload-limit-mb", { getUser: async () => ({ id: 1 }), country: "NZ" })).toFixed()',
  "<FlagsProvider flags={resolveAllFlags().then(pickClientFlags)} />",
  '<Flag when="button-style" is="outline" />',
  '<ServerFlag when="upload-limit-mb" not={10} />',
  'withFlags({ "billing/limit": "7" }, () => 1).toFixed()',
  'defineFlag({ ...pair, async decide(ctx) { return (await ctx.getUser?.())?.plan ? "b" : "a"; } })',
  'defineFlag({ ...pair, decide: (ctx, flag) => (ctx.country ? "a" : split({ a: 1, b: 0 })(ctx, flag)) })',
  "defineFlag({ ...bool, decide: rollout(0.25) }) satisfies FlagDefinition<z.ZodTypeAny>",
  "rollout(Number(process.env.PERCENT)), rollout(100), rollout(0), split({ a: Number(process.env.A) })",
  'live.get("plain") satisfies boolean, live.flags["welcome-banner"].value satisfies boolean',
  'live.isRolledOutFor("ramped", 1), live.isRolledOutFor("plain", "u")',
  '(await sdkFlag("button-style")()) satisfies "solid" | "outline", precompute([sdkFlag("plain")])',
  '(await evaluate([sdkFlag("plain")]))[0] satisfies boolean',
];

const REFUSED = [
  ['getFlag("nope")', '"nope"'],
  ['useFlag("nope")', '"nope"'],
  ['useFlag("upload-limit-mb")', '"upload-limit-mb"'],
  ['useFlag("unlisted")', '"unlisted"'],
  ['useFlag("private")', '"private"'],
  ['useFlag("model").apiKey', "does not exist on type 'string'"],
  ['<Flag when="upload-limit-mb" />', '"upload-limit-mb"'],
  ['<Flag when="button-style" is="round" />', '"round"'],
  ['<ServerFlag when="upload-limit-mb" is="10" />', "'number'"],
  ['<FlagsTestProvider overrides={{ "welcome-banner": "yes" }} />', "boolean"],
  [
    '<FlagsTestProvider overrides={{ "upload-limit-mb": 1 }} />',
    "upload-limit-mb",
  ],
  ["<FlagsProvider flags={await resolveAllFlags()} />", "Flags"],
  ['withFlags({ "billing/limit": 7 }, () => {})', "'string'"],
  [
    'defineFlag({ key: "k", schema: z.boolean(), defaultValue: "no" })',
    "boolean",
  ],
  ['defineFlag({ ...pair, decide: () => "c" })', '"a" | "b"'],
  ["defineFlag({ ...pair, decide: split({ a: 1, c: 1 }) })", '"c"'],
  ["defineFlag({ ...pair, decide: rollout(5) })", "boolean"],
  ["defineFlag({ ...bool, decid: () => true })", "decid"],
  ["rollout(101)", "A rollout takes a percentage from 0 to 100"],
  ["rollout(-1)", "A rollout takes a percentage from 0 to 100"],
  ["rollout(0.001)", "A rollout takes a percentage from 0 to 100"],
  ["split({ a: 0, b: 0 })", "A split needs a weight above 0"],
  ["split({ a: 0.5, b: 0.5 })", "A split takes whole weights"],
  ['live.get("upload-limit-mb")', '"upload-limit-mb"'],
  ['live.get("ramped")', '"ramped"'],
  ['live.get("guarded")', '"guarded"'],
  ["defineFlag({ ...bool, requires: [(ctx) => ctx.contry] })", "contry"],
  ["withFlags({ valibot: 7 }, () => {})", "'string'"],
  ['withFlags({ arktype: "c" }, () => {})', '"a" | "b"'],
  ['live.get("child")', '"child"'],
  ['live.flag("adapted")', '"adapted"'],
  ['live.isRolledOutFor("audience", 1)', '"audience"'],
];

describe.each(["zod", "zod3"])("with %s", (zod) => {
  const lines = [
    ...HEADER,
    ...[...COMPILES, ...REFUSED.map(([code]) => code)].map(
      (code) => `(${code});`,
    ),
    "}",
  ];
  let project;
  let errors;
  const lineOf = (code) => `app.tsx(${lines.indexOf(`(${code});`) + 1},`;

  beforeAll(async () => {
    project = createProject({
      "app.tsx": lines.join("\n"),
      "node_modules/.keep": "",
    });
    symlinkSync(
      join(ROOT, "node_modules", zod),
      join(project.dir, "node_modules/zod"),
    );
    for (const [key, parts] of Object.entries(FLAGS)) {
      project.write({
        [`src/lib/flags/defs/${key}.flag.ts`]: flagFile(key, ...parts),
      });
    }
    project.remove("src/lib/flags/cli/codegen.ts");
    await succeed(project.flags("sync"));
    project.edit("src/lib/flags/registry.config.ts", (text) =>
      text.replace('  "unlisted",', '  "private",'),
    );
    const include = ["app.tsx", "scripts", "src/lib/flags/cli/commands"];
    const exclude = ["**/commands/types.ts", "**/commands/schemas.ts"];
    project.edit("tsconfig.json", (json) =>
      JSON.stringify({ ...JSON.parse(json), include, exclude }),
    );
    errors = (await project.run("tsc", "--pretty", "false")).output
      .split(/\n(?=\S)/)
      .filter(Boolean);
  });
  afterAll(() => project.remove());

  test("right code compiles, and so do the basic items", () => {
    expect(
      errors.filter(
        (error) => !REFUSED.some(([code]) => error.startsWith(lineOf(code))),
      ),
    ).toEqual([]);
  });

  test.each(REFUSED)("%s does not compile", (code, words) => {
    expect(
      errors.filter((error) => error.startsWith(lineOf(code))).join(),
    ).toContain(words);
  });
});
