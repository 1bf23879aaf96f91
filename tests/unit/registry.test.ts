import { readFileSync } from "node:fs";
import { join, posix } from "node:path";
import ts from "typescript";
import { expect, onTestFinished, test } from "vitest";
import { ROOT, SOURCE } from "../../scripts/paths";
import { buildRegistry } from "../../scripts/registry/build";
import { isAmong, items, needsOf, THEIRS } from "../../scripts/registry/items";
import {
  filesOf,
  manifest,
  sourceFiles,
} from "../../scripts/registry/manifest";
import { serveRegistry } from "../../scripts/registry/server";
import { PAGE, pageWithSizes } from "../../scripts/registry/sizes";
import { scratchFolder } from "../support/app";
import { Folder } from "../support/folder";

const repository = new Folder(ROOT);
const item = (name) => items.find((one) => one.name === name);
const read = (file) => readFileSync(join(SOURCE, file), "utf8");

function importsOf(file) {
  if (!/\.tsx?$/.test(file)) return [];
  return ts.preProcessFile(read(file)).importedFiles.map((one) => one.fileName);
}

test("registry.json and public/ are what `npm run registry:build` makes now", () => {
  const fresh = scratchFolder();
  onTestFinished(() => fresh.remove());
  buildRegistry(fresh.dir);
  const [built, committed] = [fresh, repository].map((folder) => ({
    ...folder.snapshot("public"),
    "registry.json": folder.read("registry.json"),
  }));
  const paths = Object.keys({ ...built, ...committed });
  expect(paths.filter((path) => built[path] !== committed[path])).toEqual([]);
});

test("the docs' table of items is current", async () => {
  expect(readFileSync(PAGE, "utf8")).toBe(await pageWithSizes());
});

test("every source file is in an item, and only two items hold the user's files", () => {
  const shipped = new Set(items.flatMap(filesOf));
  expect(sourceFiles().filter((file) => !shipped.has(file))).toEqual([]);
  const holders = items.filter((one) =>
    filesOf(one).some((file) => isAmong(THEIRS, file)),
  );
  expect(holders.map(({ name }) => name)).toEqual(["flags", "flags-core"]);
});

test.each(items)(
  "$name lists the packages that it imports, and no others",
  (one) => {
    const listed = [
      ...(one.dependencies ?? []),
      ...(one.devDependencies ?? []),
    ];
    const imported = filesOf(one)
      .flatMap(importsOf)
      .filter((id) => !/^(\.|@\/|node:|react|next)/.test(id))
      .map((id) => /^(@[^/]+\/)?[^/]+/.exec(id)[0]);
    // A writer's package is imported by the code that it writes.
    const written = /^flags-codegen-(.+)/.exec(one.name)?.[1];
    const present = [...listed, ...item("flags-core").dependencies];
    expect(imported.filter((name) => !present.includes(name))).toEqual([]);
    expect(
      listed.filter(
        (name) =>
          ![...imported, written].includes(name) &&
          !/^(tsx|@types\/)/.test(name),
      ),
    ).toEqual([]);
  },
);

test.each(items)("$name imports no file that its users would lack", (one) => {
  const present = [one, item("flags-core"), ...needsOf(one).map(item)]
    .flatMap(filesOf)
    .map((file) => file.replace(/(\/index)?\.tsx?$/, ""));
  const needed = filesOf(one).flatMap((file) =>
    importsOf(file)
      .filter((id) => /^(\.|@\/)/.test(id))
      .map((id) =>
        id.startsWith("@/") ? id.slice(2) : posix.join(posix.dirname(file), id),
      ),
  );
  expect(
    needed.filter((file) => !present.includes(file.replace(/\/index$/, ""))),
  ).toEqual([]);
});

test("no file opens with a comment that shadcn would drop", () => {
  const rewritten = sourceFiles().filter((file) =>
    read(file).includes('from "@/'),
  );
  expect(rewritten.filter((file) => read(file).startsWith("/"))).toEqual([]);
});

test("no import has a namesake that shadcn would redirect it to", () => {
  const nameOf = (file) => posix.basename(file).replace(/\.tsx?$/, "");
  const targets = new Set(
    sourceFiles()
      .flatMap(importsOf)
      .filter((id) => id.startsWith("@/")),
  );
  // It prefers a .tsx namesake, and takes any if the file itself is not there yet.
  const clashes = [...targets].flatMap((id) =>
    sourceFiles()
      .filter(
        (file) =>
          nameOf(file) === nameOf(id) && !file.startsWith(`${id.slice(2)}.`),
      )
      .filter(
        (file) => file.endsWith(".tsx") || isAmong(THEIRS, `${id.slice(2)}.ts`),
      ),
  );
  expect(clashes).toEqual([]);
});

test("items are served with and without .json, and nothing outside them is", async () => {
  const { url, close } = await serveRegistry();
  onTestFinished(close);
  for (const path of ["/r/flags-core", "/r/flags-core.json"]) {
    expect((await (await fetch(url + path)).json()).name).toBe("flags-core");
  }
  for (const path of ["/r/nothing", "/package.json"])
    expect((await fetch(url + path)).status).toBe(404);
});

test("each item's own text says what it needs, and how to upgrade", () => {
  const docs = Object.fromEntries(
    manifest().items.map((one) => [one.name, one.docs]),
  );
  for (const name of ["flags-flag", "flags-test-provider"]) {
    expect(docs[name]).toContain("This item compiles only beside flags-core");
    expect(docs[name]).toContain("add it again with --overwrite");
  }
  expect(docs["flags-codegen"]).toContain("beside flags-core and flags-cli");
  for (const name of ["flags", "flags-core"]) {
    expect(docs[name]).toContain(`Never add ${name} with --overwrite`);
    expect(docs[name]).toContain("<FlagsProvider flags=");
  }
  expect(docs["flags"]).toContain('"flags:new": "tsx scripts/create-flag.ts"');
});
