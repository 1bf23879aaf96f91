import { cpSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { ROOT } from "../../scripts/paths";
import { buildRegistry } from "../../scripts/registry/build";
import {
  App,
  createNextApp,
  LAYOUT,
  newApp,
  scratchFolder,
} from "../support/app";
import { launchBrowser, openPage } from "../support/browser";
import { flagFile, Folder } from "../support/folder";
import { CHROMIUM, start, succeed } from "../support/processes";

const PAGE = `import { Flag } from "@/components/flags/flag";
export default function Page() {
  return <p><Flag when="beta" fallback="Beta is off">Beta is on</Flag></p>;
}`;

const home = scratchFolder();
const source = new Folder(join(home.dir, "source"));
const bins = {};

beforeAll(async () => {
  for (const path of ["package.json", "scripts"])
    cpSync(join(ROOT, path), join(source.dir, path), { recursive: true });
  buildRegistry(source.dir);
  const commit =
    "git init && git add . && git -c user.name=ci -c user.email=ci@example.com commit -m Release";
  await succeed(source.run("sh", "-c", `${commit} && npm pack`));

  const { version } = JSON.parse(source.read("package.json"));
  const specs = {
    tarball: join(source.dir, `bunting-${version}.tgz`),
    git: `git+${pathToFileURL(source.dir)}`,
  };
  for (const [route, spec] of Object.entries(specs)) {
    home.write({ [`${route}/package.json`]: "{}" });
    await succeed(
      new Folder(join(home.dir, route)).run("npm", "install", spec),
    );
    bins[route] = join(home.dir, route, "node_modules/.bin/bunting");
  }
});
afterAll(() => home.remove());

const everything = (app) => ({
  ...app.snapshot("src"),
  ...app.snapshot("scripts"),
  ...Object.fromEntries(
    ["package.json", "components.json", "bunting.lock.json"].map((name) => [
      name,
      app.read(name),
    ]),
  ),
});

describe.each([
  ["tarball", "npm"],
  ["git", "pnpm"],
])("installed from a %s, in an app under %s", (route, manager) => {
  let app;
  const bunting = (...args) => app.run(bins[route], ...args);
  beforeAll(async () => {
    await createNextApp(home, manager, "--src-dir", `--use-${manager}`);
    app = new App(join(home.dir, manager));
  });
  afterAll(() => app?.dispose());

  test("init and the lines that it prints get a new flag onto a page", async () => {
    const output = await succeed(bunting("init"));
    expect(output).toContain("✔ created components.json");
    expect(
      output.includes("allowed esbuild's build script in pnpm-workspace.yaml"),
    ).toBe(manager === "pnpm");

    const [provider] = output.match(/<FlagsProvider.*/);
    const imports = output.match(/import .*/g).join("\n");
    app.write({
      "src/app/layout.tsx": `${imports}\n${LAYOUT.replace("<body>{children}", `<body>${provider}`)}`,
      "src/app/page.tsx": PAGE,
    });
    await succeed(
      app.run(
        manager,
        "run",
        "flags:new",
        "--",
        "beta",
        "--default",
        "true",
        "--public",
        "--yes",
      ),
    );
    await succeed(app.run(manager, "run", "flags:check"));
    await app.build();
    expect(app.read(".next/server/app/index.html")).toContain(
      "<p>Beta is on</p>",
    );
  });

  test("a second init changes nothing, and brings back no deleted starter flag", async () => {
    app.remove("src/lib/flags/defs/button-style.flag.ts");
    const before = everything(app);
    expect(await succeed(bunting("init"))).toContain("already installed");
    expect(everything(app)).toEqual(before);
  });

  test("add installs an item, and names the items when there is none such", async () => {
    expect(
      await succeed(bunting("add", "flags-toolbar", "flags-codegen")),
    ).toContain("Set FLAGS_SECRET");
    expect(app.has("src/app/.well-known/vercel/flags/route.ts")).toBe(true);
    expect(await bunting("add", "redis")).toMatchObject({
      code: 1,
      output: expect.stringContaining("flags-redis"),
    });
  });

  test("upgrade shows a local edit before it replaces it, and leaves the user's files", async () => {
    const original = everything(app);
    const [kit, runtime, flag] = [
      "lib/flags/kit.ts",
      "lib/flags/runtime.ts",
      "components/flags/flag.tsx",
    ].map((path) => `src/${path}`);
    // The package becomes an older release, in which two files differed and one more existed.
    const built = new Folder(
      join(home.dir, route, "node_modules/bunting/public/r"),
    );
    const release = built.read("flags-runtime.json");
    built.edit("flags-runtime.json", (text) => {
      const item = JSON.parse(text);
      for (const file of item.files)
        if (/flags\/(kit|runtime)\.ts$/.test(file.path))
          file.content += "// Older.\n";
      item.files.push({
        path: "registry/lib/flags/gone.ts",
        type: "registry:file",
        target: "@lib/flags/gone.ts",
        content: "export {};\n",
      });
      return JSON.stringify(item);
    });
    await succeed(bunting("upgrade"));
    built.write({ "flags-runtime.json": release });
    for (const path of [kit, flag])
      app.edit(path, (text) => `${text}// Ours.\n`);

    const before = everything(app);
    const { code, output } = await bunting("upgrade");
    expect([code, output.match(/⚠ \S+/g)]).toEqual([2, [`⚠ ${kit}`]]);
    expect(output).toContain("-// Ours.");
    expect(everything(app)).toEqual(before);

    await succeed(bunting("upgrade", "--keep-edits"));
    expect([app.read(kit), app.read(runtime)]).toEqual([
      before[kit],
      original[runtime],
    ]);
    expect(await succeed(bunting("upgrade", "--yes"))).not.toContain(
      "flags-api",
    );
    expect(everything(app)).toEqual({ ...original, [flag]: before[flag] });
  });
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
    expect((await app.run(bins.tarball, "init")).output).toContain(
      "run bunting upgrade",
    );
    expect(await succeed(app.run(bins.tarball, "upgrade", "--yes"))).toContain(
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
    const server = start(bins.tarball, ["serve", "--port", "0"], home.dir);
    const browser = await launchBrowser();
    try {
      const [url] = await vi.waitUntil(() => /http:\S+/.exec(server.output()), {
        timeout: 60_000,
      });
      const { page, problems } = await openPage(browser, url);
      await page
        .context()
        .grantPermissions(["clipboard-read", "clipboard-write"]);
      expect(await page.getByRole("listitem").count()).toBe(11);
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
