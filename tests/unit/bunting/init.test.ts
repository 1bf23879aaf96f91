import { chmodSync, readdirSync } from "node:fs";
import { delimiter, join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { SHADCN } from "../../../scripts/shadcn";
import { componentsJson } from "../../support/app";
import { ADD_ONS, thisRelease } from "../../support/bunting";
import { Folder } from "../../support/folder";
import { succeed } from "../../support/processes";
import { bareApp, everything, lend, packageJson, tsconfig } from "./app";

let bunting;
beforeAll(() => void (bunting = thisRelease()));
afterAll(() => bunting.remove());

/** Gives the output of a command that must fail, and change nothing. */
async function refusal(app, ...args) {
  const before = [everything(app), readdirSync(app.dir)];
  const { code, output } = await bunting.in(app, ...args);
  expect(code, output).toBe(1);
  expect([everything(app), readdirSync(app.dir)]).toEqual(before);
  return output;
}

/** Puts a shell script first on the app's PATH. */
function withProgram(app, name, script) {
  app.write({ [`node_modules/.bin/${name}`]: `#!/bin/sh\n${script}\n` });
  chmodSync(join(app.dir, "node_modules/.bin", name), 0o755);
  app.env.PATH =
    join(app.dir, "node_modules/.bin") + delimiter + process.env.PATH;
}

test.each([
  ["src/ and @/", {}, "src"],
  [
    "no src/, and aliases of its own",
    {
      "tsconfig.json": tsconfig({ paths: { "~/*": ["./*"] } }),
      "components.json": componentsJson("~").replaceAll("~/lib", "~/shared"),
      "app/page.tsx": "",
    },
    ".",
  ],
])(
  "with %s, bunting and shadcn put the same files in the same places",
  async (_, files, base) => {
    const [ours, theirs] = [bareApp(files), bareApp(files)];
    if (base === ".") for (const app of [ours, theirs]) app.remove("src");
    await succeed(bunting.in(ours, "init"));
    await succeed(bunting.in(ours, "add", ...ADD_ONS));
    theirs.write({ "components.json": ours.read("components.json") });
    const paths = ["flags", ...ADD_ONS].map((name) =>
      join(bunting.dir, `public/r/${name}.json`),
    );
    await succeed(
      theirs.run(process.execPath, SHADCN, "add", "--yes", ...paths),
    );

    for (const app of [ours, theirs])
      ["package.json", "bunting.lock.json"].forEach((path) => app.remove(path));
    expect(everything(ours)).toEqual(everything(theirs));
    expect(ours.has(`${base}/app/.well-known/vercel/flags/route.ts`)).toBe(
      true,
    );
  },
);

test("a second init changes nothing, and brings back no deleted starter flag", async () => {
  const app = bareApp();
  expect(await succeed(bunting.in(app, "init"))).toContain(
    "✔ created components.json",
  );
  app.remove("src/lib/flags/defs/button-style.flag.ts");
  app.edit("src/lib/flags/kit.ts", (text) => `${text}// Ours.\n`);
  const before = everything(app);
  expect(await succeed(bunting.in(app, "init"))).toContain("already installed");
  expect(everything(app)).toEqual(before);
});

test("add installs what an item needs, says what is left, and names the items when there is none such", async () => {
  const app = bareApp();
  const [hint] = (await refusal(app, "add", "flags-flag")).match(
    /(?<=First run: ).*/,
  );
  await succeed(bunting.in(app, "add", "flags-core"));
  expect(app.has("scripts")).toBe(false);
  expect(
    await succeed(bunting.in(app, "add", "flags-toolbar", "flags-codegen")),
  ).toContain("Set FLAGS_SECRET");
  expect(app.has("scripts/flags.ts")).toBe(true);
  expect(await refusal(app, "add", "redis")).toContain("flags-redis");

  await succeed(app.run("sh", "-c", hint));
  expect(app.has("src/components/flags/flag.tsx")).toBe(true);
});

describe("it looks first", () => {
  test.each([
    "src/lib/flags/types.ts",
    "src/lib/flags/types/index.ts",
    "src/lib/flags/kit.ts",
    "src/lib/flags/flags.config.ts",
    "src/components/flags/flag.jsx",
    "src/components/flags/Flag.tsx",
    "scripts/flags.ts",
  ])("the app's own %s is named, and nothing changes", async (path) => {
    const app = bareApp({ [path]: "export type Country = string;\n" });
    expect(await refusal(app, "init")).toContain(`✖ ${path} is your own`);
  });

  test("add names a clash too, and keeps a route or a README of the app's own", async () => {
    const own = {
      "src/app/.well-known/vercel/flags/route.ts":
        "export const GET = () => new Response();\n",
      "src/lib/flags/README.md": "# Ours\n",
      "src/lib/flags/stores/redis.ts": "export const store = {};\n",
      "src/lib/flags/api.ts": "export const countries = [];\n",
    };
    const app = bareApp(own);
    await succeed(bunting.in(app, "init"));
    expect(await refusal(app, "add", "flags-redis")).toContain(
      "src/lib/flags/stores/redis.ts is your own",
    );
    expect(await refusal(app, "add", "flags-api")).toContain(
      "src/lib/flags/api.ts is your own",
    );
    expect(await succeed(bunting.in(app, "add", "flags-toolbar"))).toContain(
      "⚠ kept your own src/app/.well-known",
    );
    expect(await succeed(bunting.in(app, "upgrade", "--yes"))).not.toContain(
      "flags-redis",
    );
    expect(app.snapshot()).toMatchObject(own);
  });

  test.each([
    ["next", "^14.2.0", "14.2.33", "next 15.1"],
    ["next", "^15", "15.0.4", "next 15.1"],
    ["react", "^18", undefined, "react 19.0"],
    ["zod", "^3.24.2", "3.24.4", "zod 3.25"],
    ["flags", "3.2.0", undefined, "flags 4.0"],
  ])(
    "%s at %s, installed as %s, is too old",
    async (name, range, version, needed) => {
      const app = bareApp({
        "package.json": packageJson({ [name]: range }),
        "yarn.lock": "",
        ...(version && {
          [`node_modules/${name}/package.json`]: JSON.stringify({ version }),
        }),
      });
      const output = await refusal(app, "init");
      expect(output).toContain(
        `✖ Bunting needs ${needed} or later, and package.json has ${version ?? range}.`,
      );
      expect(output).toContain(`Upgrade it first: yarn add ${name}@`);
    },
  );

  test.each([
    ["flags.ts", { baseUrl: "." }, "flags"],
    [
      "src/flags/index.ts",
      { paths: { "*": ["./src/*"], "@/*": ["./src/*"] } },
      "flags",
    ],
    ["zod.ts", { baseUrl: "." }, "zod"],
  ])(
    "%s that hides a package is named, with the fix",
    async (path, options, name) => {
      const app = bareApp({ [path]: "", "tsconfig.json": tsconfig(options) });
      const output = await refusal(app, "init");
      expect(output).toContain(`✖ ${path} hides the package "${name}"`);
      expect(output).toContain("Rename it, or remove that setting.");
      app.write({ "tsconfig.json": tsconfig() });
      await succeed(bunting.in(app, "init"));
    },
  );

  test.each([{}, { baseUrl: "." }])(
    "an alias that tsconfig.json lacks is named, with %o",
    async (options) => {
      const app = bareApp({
        "components.json": componentsJson("~"),
        "tsconfig.json": tsconfig(options),
      });
      expect(await refusal(app, "init")).toContain(
        'The alias "~/lib" in components.json is not among the paths',
      );
    },
  );
});

describe("it finishes, or leaves the app as it was", () => {
  test("a base colour needs no network, and stays", async () => {
    const settings = componentsJson().replace(
      '"baseColor":""',
      '"baseColor":"zinc"',
    );
    const app = bareApp({
      "components.json": settings,
      "offline.cjs": `const net = require("node:net"), { connect } = net.Socket.prototype;
net.Socket.prototype.connect = function (...args) {
  if (args.flat()[0]?.port) throw new Error("There is no network.");
  return connect.apply(this, args);
};`,
    });
    app.env.NODE_OPTIONS = `--require "${join(app.dir, "offline.cjs")}"`;
    await succeed(bunting.in(app, "init"));
    expect([
      app.has("src/lib/flags/kit.ts"),
      app.read("components.json"),
    ]).toEqual([true, settings]);
  });

  test.each([
    ["fails", "echo No connection; exit 1", "No connection"],
    ["is interrupted", "kill -INT $PPID $$", "pnpm add -D tsx failed"],
  ])("when the package manager %s halfway", async (_, end, message) => {
    const app = bareApp({
      "package.json": packageJson({ flags: undefined, tsx: undefined }),
      "pnpm-lock.yaml": "lockfileVersion: '9.0'\n",
    });
    withProgram(
      app,
      "pnpm",
      `echo >> package.json; echo >> pnpm-lock.yaml; [ "$2" = -D ] || exit 0; ${end}`,
    );
    const output = await refusal(app, "init");
    expect(output).toContain(message);
    expect(output).toContain("Your files are as they were.");
    expect(output).not.toContain("✔");
  });

  test("when a file cannot be written", async () => {
    const app = bareApp({ scripts: "A file where a folder has to go.\n" });
    expect(await refusal(app, "init")).toContain(
      "Your files are as they were.",
    );
    expect(readdirSync(join(app.dir, "src"))).toEqual(["app"]);
  });
});

test.each([
  ["npm", { "package-lock.json": "{}" }, "install flags"],
  ["pnpm", { "pnpm-lock.yaml": "", "package-lock.json": "{}" }, "add flags"],
  ["yarn", { "yarn.lock": "" }, "add flags"],
  ["bun", { "bun.lock": "" }, "add flags"],
])("%s installs, and the hints name it", async (manager, files, args) => {
  const app = bareApp({
    ...files,
    "package.json": packageJson({ flags: undefined }),
  });
  withProgram(app, manager, 'echo "$@" > called');
  expect(await succeed(bunting.in(app, "init"))).toContain(
    `with: ${manager} run flags:new`,
  );
  expect(app.read("called")).toBe(`${args}\n`);
});

test("an app with no alias gets relative imports", async () => {
  const app = bareApp({ "tsconfig.json": "{}" });
  expect(await succeed(bunting.in(app, "init"))).toContain(
    'from "../lib/flags/runtime"',
  );
  expect(app.read("scripts/flags.ts")).toContain(
    'from "../src/lib/flags/cli/main"',
  );
  expect(app.read("src/components/flags/flag.tsx")).toContain(
    'from "../../lib/flags/types"',
  );
});

test.each([
  [{ "@root/*": ["./*"], "#/*": ["./src/*"] }, undefined, "#", "src/lib"],
  [{ "~/*": ["*"] }, "src", "~", "src/lib"],
  [{ "~/*": ["./*"] }, undefined, "~", "lib"],
])(
  "of the paths %j, the alias for the app's source is taken",
  async (paths, baseUrl, alias, lib) => {
    const app = bareApp({ "tsconfig.json": tsconfig({ paths, baseUrl }) });
    await succeed(bunting.in(app, "init"));
    expect(app.has(`${lib}/flags/kit.ts`)).toBe(true);
    expect(app.read("scripts/flags.ts")).toContain(`"${alias}/lib/flags/cli`);
  },
);

test('aliases from "imports" in package.json place the files, which get relative imports', async () => {
  const imports = {
    "#lib/*": "./src/shared/*.ts",
    "#components/*": "./src/ui/*.tsx",
  };
  const app = bareApp({
    "package.json": packageJson({}, { imports }),
    "tsconfig.json": "{}",
    "components.json":
      '{ "aliases": { "components": "#components", "utils": "#lib/utils" } }',
  });
  await succeed(bunting.in(app, "init"));
  expect(app.read("src/ui/flags/flag.tsx")).toContain(
    'from "../../shared/flags/types"',
  );
  app.write({ "components.json": '{ "aliases": { "ui": "#components/ui" } }' });
  expect(await refusal(app, "init")).toContain('need both "components" and');
});

test("an app with only the Pages Router is told of getServerSideProps, and of no layout", async () => {
  const app = bareApp({ "src/pages/index.tsx": "" });
  app.remove("src/app");
  const output = await succeed(bunting.in(app, "init"));
  expect(output).toContain("await flagsFor(req).resolveAllFlags()");
  expect(output).not.toContain("layout");
});

test("what .prettierignore names stays as it is, and a formatter that fails costs no install", async () => {
  const app = bareApp({
    ".prettierrc": '{ "semi": false }',
    ".prettierignore": "src/lib\n",
  });
  lend(app, "prettier");
  await succeed(bunting.in(app, "add", "flags-core"));
  expect(app.read("src/lib/flags/kit.ts")).toMatch(/;$/m);
  expect(app.read("src/components/flags/flags-provider.tsx")).toMatch(
    /^"use client"$/m,
  );

  app.write({ ".prettierrc": '{ "plugins": ["./missing.js"] }' });
  expect(await succeed(bunting.in(app, "add", "flags-flag"))).toContain(
    "⚠ your Prettier failed",
  );
  expect(app.has("src/components/flags/flag.tsx")).toBe(true);
});

describe("in a workspace's package", () => {
  const TYPES = {
    "react-dom": "*",
    typescript: "*",
    "@types/node": "*",
    "@types/react": "*",
    "@types/react-dom": "*",
  };

  function sharedPackage(manifest, files = {}) {
    const root = bareApp({
      "package.json": '{ "workspaces": ["packages/*"] }',
    });
    const folder = new Folder(join(root.dir, "packages/flags"));
    folder.write({
      "package.json": packageJson(TYPES, { name: "@repo/flags", ...manifest }),
      ...files,
    });
    return folder;
  }
  const exportsOf = (folder) => JSON.parse(folder.read("package.json")).exports;

  test("exports gain Bunting's paths, and keep the package's own", async () => {
    const folder = sharedPackage(
      { exports: "./src/index.ts" },
      { "src/index.ts": "" },
    );
    expect(await succeed(bunting.in(folder, "init"))).toContain(
      'from "@repo/flags/lib/flags/runtime"',
    );
    expect(await succeed(bunting.in(folder, "add", "flags-api"))).toContain(
      'export * from "@repo/flags/routes/api/flags/[[...path]]/route";',
    );
    expect(exportsOf(folder)).toMatchObject({
      ".": "./src/index.ts",
      "./lib/flags/*": "./src/lib/flags/*.ts",
      "./lib/flags/api": "./src/lib/flags/api/index.ts",
      "./components/flags/*": "./src/components/flags/*.tsx",
      "./components/flags/storybook-toolbar":
        "./src/components/flags/storybook-toolbar.ts",
    });
    const before = everything(folder);
    await succeed(bunting.in(folder, "upgrade"));
    expect(everything(folder)).toEqual(before);
  });

  test("a package with next only as a peer gets files that need no alias of an app's", async () => {
    const folder = sharedPackage({});
    folder.write({
      "package.json": packageJson(
        { ...TYPES, next: undefined },
        { name: "@repo/flags", peerDependencies: { next: "^16" } },
      ),
      "pnpm-lock.yaml": "",
    });
    withProgram(folder, "pnpm", "");
    expect(await succeed(bunting.in(folder, "init"))).toContain(
      'from "@repo/flags/lib/flags/runtime"',
    );
    expect(JSON.parse(folder.read("package.json"))).toMatchObject({
      peerDependencies: { next: "^16" },
      devDependencies: { next: "^16" },
    });
    expect(folder.read("components/flags/server-flag.tsx")).toContain(
      'from "../../lib/flags/runtime"',
    );
    const aliased = Object.entries(everything(folder)).filter(
      ([path, text]) =>
        /\.tsx?$/.test(path) && /^(import|export|\}) .*"@\//m.test(text),
    );
    expect(aliased.map(([path]) => path)).toEqual([]);
  });

  test("a package that apps import by its files' paths gains no exports, which would hide those", async () => {
    const folder = sharedPackage({}, { "src/money.ts": "" });
    await succeed(bunting.in(folder, "init"));
    expect([exportsOf(folder), folder.has("lib/flags/runtime.ts")]).toEqual([
      undefined,
      true,
    ]);
  });

  test("a package with no name, or whose imports need file endings, is told so", async () => {
    expect(await refusal(sharedPackage({ name: undefined }), "init")).toContain(
      '"name": "@repo/flags"',
    );
    const strict = sharedPackage(
      { type: "module" },
      { "tsconfig.json": tsconfig({ module: "NodeNext" }) },
    );
    expect(await refusal(strict, "init")).toContain(
      '"moduleResolution": "bundler"',
    );
  });
});
