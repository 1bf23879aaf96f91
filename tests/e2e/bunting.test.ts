import {
  afterAll,
  beforeAll,
  describe,
  expect,
  onTestFinished,
  test,
  vi,
} from "vitest";
import { items } from "../../scripts/registry/items";
import { copyOfApp, newApp } from "../support/app";
import { launchBrowser, openPage } from "../support/browser";
import { firstRelease, layoutFrom, thisRelease } from "../support/bunting";
import { flagFile } from "../support/folder";
import { CHROMIUM, start, succeed } from "../support/processes";

let bunting;
beforeAll(() => void (bunting = thisRelease()));
afterAll(() => bunting.remove());

describe("an app on the first release, with every item of that release", () => {
  const ADDED = [
    "flags-toolbar",
    "flags-redis",
    "flags-codegen",
    "flags-api",
    "flags-panel",
  ];
  const BASIC = [
    "flags-runtime",
    "flags-flag",
    "flags-test-provider",
    "flags-cli",
  ];
  const PROGRAM = {
    "src/lib/flags/flags.config.ts": `import { configureFlags } from "./kit";
import { panelOverrides } from "./panel";
import { fileStore } from "./stores/file";
export interface User { id: string | number; plan?: string }
export interface Workspace { id: string | number; plan?: string }
export default configureFlags({ store: fileStore("store.json"), overrides: panelOverrides() });
`,
    "src/lib/flags/defs/beta.flag.ts": flagFile(
      "beta",
      "z.boolean()",
      "defaultValue: false, decide: rollout(30)",
    ),
    "src/lib/flags/defs/search.flag.ts": flagFile(
      "search",
      "z.boolean()",
      "defaultValue: false",
    ),
    "src/everyone.ts": `import { resolveAllFlags } from "@/lib/flags/runtime";
export const everyone = () =>
  Promise.all(Array.from({ length: 200 }, (_, id) => resolveAllFlags({ getUser: () => ({ id: \`u_\${id}\` }) })));
`,
    "src/app/everyone/route.ts": `import { connection } from "next/server";
import { everyone } from "@/everyone";
export async function GET() {
  await connection();
  return Response.json(await everyone());
}
`,
    "src/app/page.tsx": `import { Suspense } from "react";
import { Flag } from "@/components/flags/flag";
import { FlagsPanel } from "@/components/flags/flags-panel";
import { FlagsTestProvider } from "@/components/flags/flags-test-provider";
import { LiveFlags } from "@/components/flags/live-flags";
import { ServerFlag } from "@/components/flags/server-flag";
import { ToolbarValues } from "@/components/flags/toolbar-values";
export default function Page() {
  return (
    <Suspense>
      <ServerFlag when="welcome-banner" fallback={<i>server off</i>}>on</ServerFlag>
      <LiveFlags><Flag when="welcome-banner" fallback={<i>client off</i>}>on</Flag></LiveFlags>
      <FlagsTestProvider overrides={{ "welcome-banner": true }}><Flag when="welcome-banner"><i>test on</i></Flag></FlagsTestProvider>
      <FlagsPanel />
      <ToolbarValues />
    </Suspense>
  );
}
`,
  };
  const THEIRS = [
    ...Object.keys(PROGRAM),
    "src/app/layout.tsx",
    "src/lib/flags/registry.config.ts",
    "src/lib/flags/flags.state.json",
    "store.json",
  ];
  const theirs = (app) => THEIRS.map((path) => app.read(path));

  let released;
  let values;
  beforeAll(async () => {
    const first = await firstRelease();
    released = await newApp();
    const output = await succeed(first.in(released, "init"));
    await succeed(first.in(released, "add", ...ADDED));
    first.remove();
    released.write({ ...PROGRAM, "src/app/layout.tsx": layoutFrom(output) });
    const production = ["--env", "production", "--apply", "--yes"];
    await succeed(released.flags("sync"));
    await succeed(
      released.flags("set", "search", "--rollout", "50", ...production),
    );
    await succeed(released.flags("kill", "welcome-banner", ...production));
    // Only the store has the kill, as after an incident.
    released.edit("src/lib/flags/flags.state.json", (text) => {
      const state = JSON.parse(text);
      delete state.environments.production["welcome-banner"];
      return JSON.stringify(state);
    });

    const print =
      'require("./src/everyone").everyone().then((all) => console.log(JSON.stringify(all)))';
    const run = start("tsx", ["-e", print], released.dir, {
      FLAGS_ENV: "production",
    });
    values = JSON.parse(await succeed(run.result));
    for (const key of ["beta", "search", "button-style"]) {
      expect(new Set(values.map((one) => one[key])).size).toBe(2);
    }
  });
  afterAll(() => released?.dispose());

  test.each([
    ["bunting upgrade", (app) => succeed(bunting.in(app, "upgrade"))],
    [
      "shadcn add --overwrite",
      (app) => app.add("--overwrite", ...BASIC, ...ADDED),
    ],
  ])(
    "after %s, the same program, files and store serve the same values",
    async (_, upgrade) => {
      const app = await copyOfApp(released.dir);
      onTestFinished(() => app.dispose());
      expect(await upgrade(app)).toContain(
        "Deploy this upgrade everywhere before you publish targets",
      );
      expect(await succeed(app.flags("check"))).toContain("OK — 5 registered");
      await app.build();

      const server = await app.serve();
      expect(await (await fetch(`${server.url}/everyone`)).json()).toEqual(
        values,
      );
      const html = await (await fetch(server.url)).text();
      expect(html.match(/(?<=<i>)[^<]*/g).sort()).toEqual([
        "client off",
        "server off",
        "test on",
      ]);
      await succeed(app.flags("sync"));
      expect(theirs(app)).toEqual(theirs(released));
    },
  );
});

test("a project laid out by Fargo Flags moves over with its flags, registry and imports unchanged", async () => {
  const app = await newApp();
  const theirs = {
    "src/lib/flags/defs/dark_mode.flag.ts": flagFile(
      "enable-dark-mode",
      "z.boolean()",
      'defaultValue: false, client: { public: true }, async decide(ctx) { return (await ctx.getUser?.())?.plan === "premium"; }',
    ),
    "src/lib/flags/defs/ai_model.flag.ts": flagFile(
      "ai-model",
      'z.enum(["small", "large"])',
      'defaultValue: "small", options: [{ value: "small", label: "Small" }, { value: "large" }], client: { public: false }',
    ),
    "src/lib/flags/registry.config.ts": `import { z } from "zod";
import type { FlagDefinition } from "./kit";

// @fargo-flags:imports
import * as f_dark_mode from "./defs/dark_mode.flag";
import * as f_ai_model from "./defs/ai_model.flag";
// @fargo-flags:imports:end

export const flagSchemas = {
  // @fargo-flags:schemas
  "enable-dark-mode": f_dark_mode.schema,
  "ai-model": f_ai_model.schema,
  // @fargo-flags:schemas:end
} as const;

export const registry = {
  // @fargo-flags:registry
  "enable-dark-mode": f_dark_mode.default,
  "ai-model": f_ai_model.default,
  // @fargo-flags:registry:end
} as const satisfies Record<keyof typeof flagSchemas, FlagDefinition<z.ZodTypeAny>>;

export const clientFlagKeys = [
  // @fargo-flags:public
  "enable-dark-mode",
  // @fargo-flags:public:end
] as const;
`,
    "src/app/.well-known/vercel/flags/route.ts":
      'export const GET = () => new Response("Ours");\n',
    "src/app/page.tsx": `import { Flag } from "@/components/flags/flag";
import { FlagsProvider } from "@/components/flags/flags-provider";
import { FlagsTestProvider } from "@/components/flags/flags-test-provider";
import { defaultFlags, pickClientFlags, resolveAllFlags } from "@/lib/flags/runtime";
export default async function Page() {
  const flags = await resolveAllFlags({ getUser: async () => ({ id: "u_1", plan: "premium" }) });
  const mode = <Flag when="enable-dark-mode" fallback={<i>light</i>}><i>dark</i></Flag>;
  return (
    <p>
      <FlagsProvider flags={pickClientFlags(flags)}>{mode}</FlagsProvider>
      <FlagsTestProvider overrides={{ "enable-dark-mode": false }}>{mode}</FlagsTestProvider>
      {defaultFlags["ai-model"]}
    </p>
  );
}
`,
  };
  const replaced = [
    "lib/flags/kit.ts",
    "lib/flags/runtime.ts",
    ...["flag", "flags-provider", "flags-test-provider"].map(
      (name) => `components/flags/${name}.tsx`,
    ),
  ];
  const paths = [
    ...replaced.map((path) => `src/${path}`),
    "scripts/create-flag.ts",
    "scripts/check-flags-registry.ts",
  ];
  try {
    app.write({
      ...theirs,
      ...Object.fromEntries(paths.map((path) => [path, "export {};\n"])),
    });
    expect((await bunting.in(app, "init")).output).toContain(
      "run bunting upgrade",
    );
    expect(await succeed(bunting.in(app, "upgrade", "--yes"))).toContain(
      "npm run flags sync",
    );
    await succeed(app.run("npm", "run", "flags", "sync"));
    expect(app.snapshot()).toMatchObject(theirs);

    await succeed(app.flags("new", "beta", "--yes"));
    expect(app.read("src/lib/flags/registry.config.ts")).toContain(
      '"beta": f_beta.schema,',
    );
    expect(await succeed(app.flags("check"))).toContain(
      "OK — 3 registered, 3 files, 1 client-exposed",
    );
    await app.build();
    expect(app.read(".next/server/app/index.html")).toContain(
      "<p><i>dark</i><i>light</i>small</p>",
    );
  } finally {
    await app.dispose();
  }
});

test.skipIf(!CHROMIUM)(
  "serve has a front page, with commands for the host that serves it",
  async () => {
    const server = start(
      process.execPath,
      ["scripts/bunting/bin.js", "serve", "--port", "0"],
      bunting.dir,
    );
    const browser = await launchBrowser();
    try {
      const [url] = await vi.waitUntil(() => /http:\S+/.exec(server.output()), {
        timeout: 60_000,
      });
      const { page, problems } = await openPage(browser, url);
      await page
        .context()
        .grantPermissions(["clipboard-read", "clipboard-write"]);
      expect(await page.getByRole("listitem").count()).toBe(items.length);
      await page.getByLabel("Copy the command for flags-redis").click();
      await page.getByText("Copied").waitFor();
      expect(await page.evaluate(() => navigator.clipboard.readText())).toBe(
        `npx shadcn add ${url}/r/flags-redis.json`,
      );
      expect(problems).toEqual([]);
    } finally {
      await Promise.all([browser.close(), server.stop()]);
    }
  },
);
