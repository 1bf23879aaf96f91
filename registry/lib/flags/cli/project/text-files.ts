// Reads and writes source the way the app keeps it: its formatter, its line ends.

import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { findUp, paths, requireFromApp, shown } from "./paths";

/** The app may have no Prettier, and so none of its types. */
interface Prettier {
  getFileInfo(path: string, options: object): Promise<{ ignored: boolean }>;
  resolveConfig(path: string, options: object): Promise<object | null>;
  format(text: string, options: object): Promise<string>;
}

/** A file's text, with its byte-order mark if it has one. */
export function readText(path: string): string | undefined {
  if (!existsSync(path)) return undefined;
  try {
    const decoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
    return decoder.decode(readFileSync(path));
  } catch (error) {
    if (!(error instanceof TypeError)) throw error;
    throw new Error(`${shown(path)} is not UTF-8 text. Save it as UTF-8.`);
  }
}

export function withLineEndsOf(
  model: string | undefined,
  text: string,
): string {
  return text.replace(/\r?\n/g, model?.includes("\r\n") ? "\r\n" : "\n");
}

/** Runs the app's Biome or Prettier. With neither, or if it fails, the text stays as it is. */
export async function formatted(path: string, text: string): Promise<string> {
  try {
    const usesBiome = findUp(paths.root, "biome.json", "biome.jsonc");
    return (
      (usesBiome ? withBiome(path, text) : await withPrettier(path, text)) ||
      text
    );
  } catch {
    return text;
  }
}

function withBiome(path: string, input: string): string {
  const biome = requireFromApp.resolve("@biomejs/biome/bin/biome");
  // `check` sorts imports too. In the registry it would take the tags along.
  const sorts = /\.[cm]?[jt]sx?$/.test(path) && path !== paths.registry;
  const task = sorts
    ? ["check", "--write", "--linter-enabled=false"]
    : ["format"];
  const args = [biome, ...task, `--stdin-file-path=${shown(path)}`];
  const options = {
    cwd: paths.root,
    input,
    stdio: "pipe",
    maxBuffer: Infinity,
  } as const;
  return execFileSync(process.execPath, args, options).toString();
}

async function withPrettier(filepath: string, text: string): Promise<string> {
  const prettier = requireFromApp("prettier") as Prettier;
  const ignorePath = join(
    findUp(paths.root, ".prettierignore") ?? paths.root,
    ".prettierignore",
  );
  if ((await prettier.getFileInfo(filepath, { ignorePath })).ignored)
    return text;
  const config = await prettier.resolveConfig(filepath, { editorconfig: true });
  return prettier.format(text, { ...config, filepath });
}
