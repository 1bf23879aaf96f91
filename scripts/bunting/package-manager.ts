// Finds the app's package manager, and installs with it.

import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { parseDocument } from "yaml";
import { readPackage } from "./json";
import type { Transaction } from "./transaction";
import { findUp, foldersUp, workspaceRoot } from "./workspace";

/** The first whose file a folder has wins: a stray package-lock.json is common. */
const SIGNS = {
  pnpm: ["pnpm-lock.yaml", "pnpm-workspace.yaml"],
  bun: ["bun.lock", "bun.lockb"],
  yarn: ["yarn.lock", ".yarnrc.yml"],
  npm: ["package-lock.json", "npm-shrinkwrap.json"],
};

type Manager = keyof typeof SIGNS;

const MANAGERS = Object.keys(SIGNS) as Manager[];

export function packageManager(): Manager {
  for (const folder of foldersUp()) {
    const declared = readPackage(folder).packageManager;
    const found =
      MANAGERS.find((name) => declared?.startsWith(`${name}@`)) ??
      MANAGERS.find((name) =>
        SIGNS[name].some((file) => existsSync(join(folder, file))),
      );
    if (found) return found;
  }
  const caller = process.env.npm_config_user_agent;
  return MANAGERS.find((name) => caller?.startsWith(`${name}/`)) ?? "npm";
}

/** The words that add packages, before their names. */
export function addCommand(): string[] {
  const manager = packageManager();
  if (manager === "npm") return ["npm", "install"];
  // In an app that is also its workspace's root, these two ask to be told so.
  const isRoot =
    manager === "pnpm"
      ? existsSync("pnpm-workspace.yaml") &&
        /^packages:/m.test(readFileSync("pnpm-workspace.yaml", "utf8"))
      : manager === "yarn" &&
        readPackage().workspaces &&
        !findUp([".yarnrc.yml"]);
  return isRoot
    ? [manager, "add", "--ignore-workspace-root-check"]
    : [manager, "add"];
}

/** Each of these also installs what package.json has gained. With no packages, it does only that. */
export function installPackages(
  transaction: Transaction,
  packages: string[],
  devPackages: string[],
): void {
  const manager = packageManager();
  for (const folder of new Set([".", workspaceRoot() ?? "."])) {
    for (const file of ["package.json", ...SIGNS[manager]])
      transaction.keep(join(folder, file));
  }
  if (manager === "pnpm" && devPackages.length > 0) allowEsbuild(transaction);

  const names = [...packages, ...devPackages].join(", ");
  console.log(`Installing ${names || "packages"} with ${manager}…`);
  if (packages.length > 0) run([...addCommand(), ...packages]);
  if (devPackages.length > 0) run([...addCommand(), "-D", ...devPackages]);
  if (!names)
    run([
      manager,
      "install",
      ...(manager === "pnpm" ? ["--no-frozen-lockfile"] : []),
    ]);
  else transaction.report.push(`✔ added ${names}`);
}

function run([command = "", ...args]: string[]): void {
  // On Windows a package manager is a script, which only a shell runs.
  const shell = process.platform === "win32";
  const { status, error, stdout, stderr } = spawnSync(
    command,
    shell ? args.map((arg) => `"${arg}"`) : args,
    {
      shell,
      encoding: "utf8",
      maxBuffer: Infinity,
      env: { ...process.env, npm_config_audit: "false" },
    },
  );
  if (status === 0) return;
  throw new Error(
    error
      ? `This app uses ${command}, which could not be run (${error.message}). Install it, and try again.`
      : `${[command, ...args].join(" ")} failed:\n${stdout}${stderr}`.trim(),
  );
}

/** pnpm fails an install in which esbuild's script is neither allowed nor denied. */
function allowEsbuild(transaction: Transaction): void {
  const path = relative(
    ".",
    findUp(["pnpm-workspace.yaml", "pnpm-lock.yaml"]) ?? "pnpm-lock.yaml",
  ).replace(/lock\.yaml$/, "workspace.yaml");
  const settings = parseDocument(
    existsSync(path) ? readFileSync(path, "utf8") : "",
  );
  const [problem] = settings.errors;
  if (problem) throw new Error(`${path} could not be read: ${problem.message}`);
  if (typeof settings.getIn(["allowBuilds", "esbuild"]) === "boolean") return;
  if (!settings.get("allowBuilds"))
    settings.set("allowBuilds", settings.createNode({}));
  settings.setIn(["allowBuilds", "esbuild"], true);
  transaction.write(path, settings.toString({ flowCollectionPadding: false }));
  transaction.report.push(
    `✔ allowed esbuild's build script in ${path}, because the flags CLI runs on it`,
  );
}
