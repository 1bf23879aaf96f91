import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import {
  afterAll,
  beforeAll,
  describe,
  expect,
  onTestFinished,
  test,
} from "vitest";
import {
  packageManager,
  workspaceRoot,
} from "@/lib/flags/cli/project/workspace";
import { scratchFolder } from "../../support/app";
import { Folder } from "../../support/folder";
import { succeed } from "../../support/processes";
import { booleanFlag, jsonOf, syncedProject } from "./project";

function folderWith(files: Record<string, string>) {
  const folder = scratchFolder();
  onTestFinished(() => folder.remove());
  folder.write({ "packages/flags/package.json": "{}", ...files });
  return { top: folder.dir, inner: join(folder.dir, "packages/flags") };
}

test.each([
  [
    "npm",
    {
      "package.json": '{ "workspaces": ["packages/*"] }',
      "package-lock.json": "",
    },
  ],
  [
    "yarn",
    {
      "package.json": '\uFEFF{ "workspaces": { "packages": ["packages/*"] } }',
      "yarn.lock": "",
    },
  ],
  [
    "bun",
    { "package.json": '{ "workspaces": ["packages/*"] }', "bun.lockb": "" },
  ],
  [
    "pnpm",
    {
      "package.json": '{ "packageManager": "pnpm@10.1.0" }',
      "package-lock.json": "",
      "pnpm-workspace.yaml": "# Ours.\npackages:\n  - packages/*\n",
      "packages/flags/pnpm-workspace.yaml": "allowBuilds:\n  esbuild: true\n",
    },
  ],
])("a workspace of %s is found from one of its packages", (manager, files) => {
  const { top, inner } = folderWith(files);
  expect(workspaceRoot(inner)).toBe(top);
  expect(packageManager(inner)).toBe(manager);
});

describe.each([
  [
    "no exports",
    {},
    "@repo/flags/src/lib/flags/runtime",
    "@repo/flags/src/lib/flags/defs",
  ],
  [
    "exports",
    {
      exports: {
        ".": "./src/lib/flags/runtime.ts",
        "./defs/*": "./src/lib/flags/defs/*.ts",
      },
    },
    "@repo/flags",
    "@repo/flags/defs",
  ],
])("flags in a workspace's package with %s", (_, manifest, runtime, defs) => {
  let workspace: Folder;
  let flags: Folder;
  const reading = (key: string) =>
    `import { getFlag } from "${runtime}";\nexport const read = () => getFlag("${key}");\n`;

  beforeAll(async () => {
    workspace = await syncedProject({
      ...booleanFlag("shared"),
      ...booleanFlag("unread"),
    });
    await succeed(
      workspace.run(
        "sh",
        "-c",
        "mkdir -p packages/flags && mv src scripts tsconfig.json packages/flags",
      ),
    );
    flags = new Folder(join(workspace.dir, "packages/flags"));
    const user = '{ "dependencies": { "@repo/flags": "*" } }';
    const compilerOptions = { module: "esnext", moduleResolution: "bundler" };
    workspace.write({
      "package.json": '{ "workspaces": ["apps/*", "packages/*"] }',
      "yarn.lock": "",
      "tsconfig.base.json": JSON.stringify({ compilerOptions }),
      "packages/flags/package.json": JSON.stringify({
        name: "@repo/flags",
        ...manifest,
      }),
      "apps/web/package.json": user,
      "apps/web/tsconfig.json":
        '{ "extends": "../../tsconfig.base.json", "compilerOptions": { "paths": { "@/*": ["./*"] } } }',
      "apps/web/server/read.ts": reading("shared"),
      "apps/web/wrapper.ts": `export { getFlag as flag } from "${runtime}";\n`,
      "apps/web/page.ts": `import { flag } from "@/wrapper";\nimport type { schema } from "${defs}/shared.flag";\nflag("shared");\n`,
      "apps/web/bad.tsx":
        '"use client";\nexport { read } from "@/server/read";\n',
      // The same alias means the runtime in the flags' own package.
      "apps/web/lib/flags/runtime.ts": "export const own = 1;",
      "apps/web/good.tsx":
        '"use client";\nexport { own } from "@/lib/flags/runtime";\n',
      "packages/mail/package.json": user,
      "packages/mail/send.js": reading("shared"),
      // An app with flags of its own.
      "apps/other/package.json": "{}",
      "apps/other/lib/flags/flags.state.json": "{}",
      "apps/other/page.ts": 'getFlag("unread");',
    });
    mkdirSync(join(workspace.dir, "node_modules/@repo"), { recursive: true });
    symlinkSync(flags.dir, join(workspace.dir, "node_modules/@repo/flags"));
  });
  afterAll(() => workspace.remove());

  test("check sees the reads and the client files of other packages", async () => {
    expect(await jsonOf(flags, "check")).toMatchObject({
      warnings: [{ heading: "Flags that nothing reads", subject: "unread" }],
      errors: [
        {
          file: "../../apps/web/bad.tsx",
          detail: expect.stringContaining(
            "../../apps/web/server/read.ts → src/lib/flags/runtime.ts",
          ),
        },
      ],
    });
  });

  test("remove keeps a flag that another package uses", async () => {
    expect(await flags.flags("remove", "shared", "--yes")).toMatchObject({
      code: 1,
      output: expect.stringContaining("../mail/send.js:2"),
    });
  });

  test("rename changes every package, each by its own aliases", async () => {
    await succeed(flags.flags("rename", "shared", "site/common"));
    expect(workspace.read("packages/mail/send.js")).toBe(
      reading("site/common"),
    );
    expect(workspace.read("apps/web/page.ts")).toBe(
      `import { flag } from "@/wrapper";\nimport type { schema } from "${defs}/site/common.flag";\nflag("site/common");\n`,
    );
  });
});

test("beside a TypeScript with no parser to call, check works, and rename says what to add", async () => {
  const project = await syncedProject({
    ...booleanFlag("beta"),
    ...booleanFlag("unread"),
  });
  onTestFinished(() => project.remove());
  project.write({
    "pnpm-lock.yaml": "",
    "node_modules/typescript/index.js": 'exports.version = "7.0.0";',
    "src/page.ts": 'flags.beta;\n// getFlag("unread")\n',
    "src/sample.tsx":
      '"use client";\nexport const a = `import "@/lib/flags/runtime"`;',
  });
  expect(await jsonOf(project, "check")).toMatchObject({
    errors: [],
    warnings: [{ subject: "unread" }],
  });
  expect((await project.flags("rename", "beta", "gamma")).output).toContain(
    "run pnpm add -D @typescript/typescript6",
  );
});
