// Lets the app's modules load here as they do under Next.js.

import { readFileSync, statSync } from "node:fs";
import Module, { createRequire } from "node:module";
import { dirname, join, resolve, sep } from "node:path";
import { decode } from "../../engine/document";
import { messageOf } from "../../engine/errors";
import { warn } from "../output";
import { paths, requireFromApp, shown } from "./paths";
import { dependents } from "./workspace";

interface NextEnv {
  processEnv: (files: { path: string; contents: string }[]) => unknown;
}

const shell = new Set(Object.keys(process.env));
const { FLAGS_ENV_FILE, NODE_ENV } = process.env;
let loaded: string | undefined;

/**
 * An environment's .env files, of which the first wins: `next dev`'s for
 * development, and for any other its own and then `next start`'s.
 */
export function envFilesOf(
  environment = "development",
  folder = paths.root,
): string[] {
  const isDev = environment === "development" && NODE_ENV !== "production";
  const isTest = [environment, NODE_ENV].includes("test");
  const mode = isTest ? "test" : isDev ? "development" : "production";
  const isCustom = ![mode, "development"].includes(environment);
  const names = [
    ...(isCustom ? [`.env.${environment}.local`, `.env.${environment}`] : []),
    `.env.${mode}.local`,
    ...(isTest ? [] : [".env.local"]),
    `.env.${mode}`,
    ".env",
  ];
  return names.map((name) => join(folder, name));
}

/** Takes the place of the files that were loaded before. The shell's variables always win. */
export function loadEnvFiles(environment?: string, folder = paths.root): void {
  // A package manager runs scripts in the package's folder, and notes where it was called.
  const named =
    FLAGS_ENV_FILE && resolve(process.env.INIT_CWD ?? "", FLAGS_ENV_FILE);
  if (named && !isFile(named))
    throw new Error(`FLAGS_ENV_FILE names ${named}, which is no file.`);
  const files = envFilesOf(environment, folder).filter(isFile);
  if (named) files.unshift(named);
  if (files.join() === loaded) return;
  if (loaded !== undefined) forgetEnvFiles();
  loaded = files.join();

  if (files.length > 0)
    nextEnv()?.processEnv(
      files.map((path) => ({ path, contents: textOf(path) })),
    );
  // The app takes a relative path from its own folder, which may not be ours.
  const home = named ? dirname(named) : folder;
  const [, path] =
    /^file:(?!\/)(.*)/.exec(process.env.FLAGS_STORE_URL ?? "") ?? [];
  if (path && home !== paths.root && !shell.has("FLAGS_STORE_URL"))
    process.env.FLAGS_STORE_URL = `file:${join(home, path)}`;
}

/** The app's modules read their variables as they load, so they must load again. */
function forgetEnvFiles(): void {
  for (const name of Object.keys(process.env)) {
    if (!shell.has(name)) Reflect.deleteProperty(process.env, name);
  }
  const kept = ["cli", "control", "engine"].map(
    (name) => join(paths.flags, name) + sep,
  );
  for (const path of Object.keys(requireFromApp.cache)) {
    const stays =
      path.includes(`${sep}node_modules${sep}`) ||
      kept.some((folder) => path.startsWith(folder));
    if (!stays) Reflect.deleteProperty(requireFromApp.cache, path);
  }
}

function isFile(path: string): boolean {
  return statSync(path, { throwIfNoEntry: false })?.isDirectory() === false;
}

function textOf(path: string): string {
  const bytes = readFileSync(path);
  if (!bytes.includes(0)) return bytes.toString();
  warn(`${shown(path)} is UTF-16, which Next.js ignores. Save it as UTF-8.`);
  try {
    return decode(bytes);
  } catch {
    return "";
  }
}

/** Next.js's own parser. A package of flags may have it only through an app. */
function nextEnv(): NextEnv | undefined {
  function from(folder: string): NextEnv | undefined {
    try {
      const next = requireFromApp.resolve("next/package.json", {
        paths: [folder],
      });
      return createRequire(next)("@next/env") as NextEnv;
    } catch {
      return undefined;
    }
  }
  return (
    from(paths.root) ??
    dependents()
      .map(({ folder }) => from(folder))
      .find(Boolean)
  );
}

let allowsServerOnly = false;

/** "server-only" throws outside Next.js, and many apps do not even install it. */
export function allowServerOnly(): void {
  if (allowsServerOnly) return;
  allowsServerOnly = true;
  const modules: { require: (this: Module, id: string) => unknown } =
    Module.prototype;
  const load = modules.require;
  modules.require = function (id) {
    return id === "server-only" ? {} : load.call(this, id);
  };
}

/** Makes process.exit throw in the app's modules, until the function that this gives is called. */
export function refuseExit(): () => void {
  const exit = process.exit.bind(process);
  process.exit = (code) => {
    // These are the codes of signals, such as Ctrl-C.
    if (Number(code) > 128) exit(code);
    throw new Error(`it called process.exit(${code ?? ""})`);
  };
  return () => (process.exit = exit);
}

/** From here on, an app's module that exits, or fails in the background, ends nothing. */
export function outliveApp(): void {
  refuseExit();
  process.on("uncaughtException", (error) => {
    warn(`The app's code failed: ${messageOf(error)}`);
  });
}
