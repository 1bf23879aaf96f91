import { afterAll, beforeAll, expect, test } from "vitest";
import { scratchFolder } from "../../support/app";
import { firstRelease, thisRelease } from "../../support/bunting";
import { succeed } from "../../support/processes";
import { bareApp, everything, lend, packageJson, tsconfig } from "./app";

const KIT = "src/lib/flags/kit.ts";
const RUNTIME = "src/lib/flags/runtime.ts";
const FLAG = "src/components/flags/flag.tsx";

const STYLES = {
  Prettier: {
    name: "prettier",
    files: {
      ".prettierrc":
        '{ "semi": false, "singleQuote": true, "useTabs": true, "printWidth": 120 }',
    },
    write: [
      "node_modules/prettier/bin/prettier.cjs",
      "--write",
      "src",
      "scripts",
      "bunting.lock.json",
    ],
    check: [
      "node_modules/prettier/bin/prettier.cjs",
      "--check",
      "src",
      "scripts",
      "bunting.lock.json",
    ],
  },
  Biome: {
    name: "@biomejs/biome",
    files: {
      "biome.json":
        '{ "javascript": { "formatter": { "quoteStyle": "single" } } }',
    },
    write: [
      "node_modules/@biomejs/biome/bin/biome",
      "check",
      "--linter-enabled=false",
      "--write",
      "src",
      "scripts",
    ],
    check: [
      "node_modules/@biomejs/biome/bin/biome",
      "check",
      "--linter-enabled=false",
      "src",
      "scripts",
      "bunting.lock.json",
    ],
  },
};

let bunting;
/** Differs from today's in two files, and has one more. */
let older;
/** The files of an app with the alias ~/ on the first release. */
let released;

beforeAll(async () => {
  bunting = thisRelease();
  older = bunting.copy();
  older.editItems((files, name) => {
    for (const file of files)
      if (/flags\/(kit|runtime)\.ts$/.test(file.target))
        file.content += "// Older.\n";
    if (/^flags(-runtime)?$/.test(name)) {
      files.push({
        path: "registry/lib/flags/old/gone.ts",
        target: "@lib/flags/old/gone.ts",
        content: "export {};\n",
      });
    }
  });

  const [first, app] = [await firstRelease(), scratchFolder()];
  app.write({
    "package.json": packageJson(),
    "tsconfig.json": tsconfig({ paths: { "~/*": ["./src/*"] } }),
    "src/app/.keep": "",
  });
  await succeed(
    first.in(
      app,
      "add",
      "flags",
      "flags-api",
      "flags-panel",
      "flags-redis",
      "flags-toolbar",
    ),
  );
  released = everything(app);
  [first, app].forEach((folder) => folder.remove());
});
afterAll(() => [bunting, older].forEach((folder) => folder?.remove()));

test("upgrade shows a local edit before it replaces it, and leaves the user's files", async () => {
  const [app, fresh] = [bareApp(), bareApp()];
  await succeed(older.in(app, "init"));
  await succeed(bunting.in(fresh, "init"));
  for (const path of [KIT, FLAG]) app.edit(path, (text) => `${text}// Ours.\n`);

  const before = everything(app);
  const { code, output } = await bunting.in(app, "upgrade");
  expect([code, output.match(/⚠ \S+/g)]).toEqual([2, [`⚠ ${KIT}`]]);
  expect(output).toContain("-// Ours.");
  expect(await succeed(bunting.in(app, "upgrade", "--dry-run"))).toContain(
    "would write 2 files, and delete 1",
  );
  expect(everything(app)).toEqual(before);

  await succeed(bunting.in(app, "upgrade", "--keep-edits"));
  expect([app.read(KIT), app.read(RUNTIME)]).toEqual([
    before[KIT],
    fresh.read(RUNTIME),
  ]);
  expect(await succeed(bunting.in(app, "upgrade", "--yes"))).not.toContain(
    "flags-api",
  );
  expect(everything(app)).toEqual({
    ...everything(fresh),
    [FLAG]: before[FLAG],
  });
  expect(app.has("src/lib/flags/old")).toBe(false);
});

test("a dropped file with edits is deleted only when the user agrees", async () => {
  const app = bareApp();
  await succeed(older.in(app, "init"));
  app.write({ "src/lib/flags/old/gone.ts": "export const ours = 1;\n" });
  expect(await succeed(bunting.in(app, "upgrade", "--keep-edits"))).toContain(
    "gone.ts has local edits. The upgrade would delete it.",
  );
  expect(app.has("src/lib/flags/old/gone.ts")).toBe(true);
});

test.each(Object.keys(STYLES))(
  "the app's %s style is kept, and is no local edit",
  async (style) => {
    const { name, files, write, check } = STYLES[style];
    const app = bareApp({ ...released, ...files });
    lend(app, name);
    await succeed(app.run(process.execPath, ...write));
    app.edit(KIT, (text) => `${text}// Ours.\n`);

    const output = await succeed(bunting.in(app, "upgrade", "--yes"));
    expect(output.match(/⚠ \S+/g)).toEqual([`⚠ ${KIT}`]);
    await succeed(app.run(process.execPath, ...check));
    expect(await succeed(bunting.in(app, "upgrade", "--dry-run"))).toBe(
      "would write 0 files, and delete 0\n",
    );
  },
);

test.each([
  ["with its lock file", () => {}],
  ["with no lock file", (app) => app.remove("bunting.lock.json")],
  [
    "with Windows line ends",
    (app) =>
      Object.keys(released).forEach((path) =>
        app.edit(path, (text) => text.replaceAll("\n", "\r\n")),
      ),
  ],
])(
  "an app on the first release, %s, ends with the files of a new install",
  async (_, change) => {
    const app = bareApp(released);
    change(app);
    const output = await succeed(bunting.in(app, "upgrade"));
    expect(output).not.toContain("⚠");
    expect(output).toContain(
      "Deploy this upgrade everywhere before you publish targets",
    );

    const fresh = bareApp({
      "tsconfig.json": released["tsconfig.json"],
      "src/app/.keep": "",
    });
    await succeed(
      bunting.in(
        fresh,
        "add",
        "flags",
        "flags-api",
        "flags-panel",
        "flags-redis",
        "flags-toolbar",
      ),
    );
    expect(Object.keys(everything(app)).sort()).toEqual(
      Object.keys(everything(fresh)).sort(),
    );
    expect(JSON.parse(app.read("bunting.lock.json"))).toEqual(
      JSON.parse(fresh.read("bunting.lock.json")),
    );
  },
);

test("add in an app on an older release asks for the upgrade first", async () => {
  const app = bareApp(released);
  const { code, output } = await bunting.in(app, "add", "flags-codegen");
  expect([code, output]).toEqual([
    1,
    expect.stringMatching(/another release of Bunting.* upgrade\n$/),
  ]);
  expect(everything(app)).toMatchObject(released);
});

test.each([
  ["<<<<<<< HEAD\n", "Restore it from Git, or delete it"],
  ["{}", "lists no files"],
  ['{ "version": 2 }', "from a later release"],
])("the lock file %j is refused, with the way out", async (text, message) => {
  const { code, output } = await bunting.in(
    bareApp({ ...released, "bunting.lock.json": text }),
    "upgrade",
  );
  expect([code, output]).toEqual([1, expect.stringContaining(message)]);
});
