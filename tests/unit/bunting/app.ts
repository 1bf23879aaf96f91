import { mkdirSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { onTestFinished } from "vitest";
import { nameOf } from "../../../scripts/bunting/catalog";
import { ROOT } from "../../../scripts/paths";
import { items } from "../../../scripts/registry/items";
import { scratchFolder } from "../../support/app";

const LISTED = Object.fromEntries(
  items
    .flatMap((item) => [
      ...(item.dependencies ?? []),
      ...(item.devDependencies ?? []),
    ])
    .map((spec) => [nameOf(spec), "*"]),
);

export const tsconfig = (options = {}) =>
  JSON.stringify({
    compilerOptions: { paths: { "@/*": ["./src/*"] }, ...options },
  });

/** It lists every package of every item, so that no package manager has to run. */
export const packageJson = (dependencies = {}, more = {}) =>
  JSON.stringify(
    {
      ...more,
      dependencies: { ...LISTED, next: "^16", react: "^19", ...dependencies },
    },
    null,
    2,
  );

/** The files of a Next.js app that `bunting` looks at. */
export function bareApp(files = {}) {
  const app = scratchFolder();
  onTestFinished(() => app.remove());
  app.write({
    "package.json": packageJson(),
    "tsconfig.json": tsconfig(),
    "src/app/page.tsx": "export default function Page() {}\n",
    ...files,
  });
  return app;
}

/** Gives the app one of this repository's packages. */
export function lend(app, name) {
  const link = join(app.dir, "node_modules", name);
  mkdirSync(dirname(link), { recursive: true });
  symlinkSync(join(ROOT, "node_modules", name), link);
}

export function everything(app) {
  return Object.fromEntries(
    Object.entries(app.snapshot(".")).filter(
      ([path]) => !path.startsWith("node_modules"),
    ),
  );
}
