// Makes the demo app as a user would make theirs: with npm, shadcn and flags sync.

import {
  cpSync,
  existsSync,
  mkdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { ROOT } from "../paths";
import { SHADCN } from "../shadcn";
import { runProgram } from "./programs";

const EXAMPLE = join(ROOT, "examples/demo");

// Storybook 11 needs Node.js 22.
const STORYBOOK = {
  "@storybook/nextjs-vite": "10.6.5",
  storybook: "10.6.10",
  vite: "8.4.4",
};

export interface InstallOptions {
  /** The folder to make the app in. Packages that it has already are kept. */
  app: string;
  /** The URL of the registry. */
  registry: string;
  hasStories: boolean;
  signal: AbortSignal;
}

export async function installDemo(options: InstallOptions): Promise<void> {
  const { app, registry, hasStories, signal } = options;
  const inApp = { cwd: app, signal, env: { REGISTRY_URL: `${registry}/r` } };
  const remove = (path: string): void =>
    rmSync(join(app, path), { recursive: true, force: true });
  const copyExample = (): void =>
    cpSync(EXAMPLE, app, {
      recursive: true,
      filter: (path) =>
        path !== join(EXAMPLE, "package.json") &&
        (hasStories || !/\.(storybook|stories\.tsx)$/.test(path)),
    });

  ["src", "scripts", ".storybook", ".env.local", "store.json"].forEach(remove);
  mkdirSync(app, { recursive: true });
  copyExample();
  await installPackages(options);

  console.log("Adding flags, the panel and the console with shadcn…");
  // shadcn would stop at a question about the demo's own config and state.
  remove("src/lib/flags");
  const items = ["flags", "flags-panel", "flags-console"].map(
    (item) => `${registry}/r/${item}`,
  );
  await runProgram(["node", SHADCN, "add", "--yes", ...items], inApp);

  // The demo's flags take the place of the starters.
  remove("src/lib/flags/defs");
  copyExample();
  await runProgram(["npm", "run", "flags", "--", "sync"], inApp);
  if (hasStories) return;

  // The console writes to a store.
  const store = pathToFileURL(join(app, "store.json"));
  writeFileSync(join(app, ".env.local"), `FLAGS_STORE_URL=${store}\n`);
  const apply = ["apply", "--env", "development", "--yes"];
  await runProgram(["npm", "run", "flags", "--", ...apply], inApp);
}

async function installPackages({
  app,
  hasStories,
  signal,
}: InstallOptions): Promise<void> {
  const manifest = JSON.parse(
    readFileSync(join(EXAMPLE, "package.json"), "utf8"),
  );
  if (hasStories) Object.assign(manifest.devDependencies, STORYBOOK);
  const text = `${JSON.stringify(manifest, null, 2)}\n`;
  writeFileSync(join(app, "package.json"), text);

  const receipt = join(app, "node_modules/.installed-for.json");
  if (existsSync(receipt) && readFileSync(receipt, "utf8") === text) return;
  console.log("Installing the demo's packages…");
  const install = [
    "npm",
    "install",
    "--include=dev",
    "--prefer-offline",
    "--no-audit",
  ];
  await runProgram(install, { cwd: app, signal });
  writeFileSync(receipt, text);
}
