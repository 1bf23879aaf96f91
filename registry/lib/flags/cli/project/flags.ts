// The app's flags, as their files define them and as the registry lists them.

import { existsSync, readdirSync } from "node:fs";
import { basename, join } from "node:path";
import type { AnyFlag } from "../../engine/definition";
import { messageOf } from "../../engine/errors";
import { isSchema } from "../../engine/schema";
import { createLoader, type Load } from "./loader";
import { paths, shown } from "./paths";

export interface FlagFile {
  path: string;
  key: string;
  definition: AnyFlag;
}

export interface BrokenFile {
  path: string;
  problem: string;
  line?: number | undefined;
}

export interface Project {
  /** In the order of their keys. Two files may claim one key. */
  flags: FlagFile[];
  broken: BrokenFile[];
  load: Load;
}

export interface Registry {
  registry: Record<string, AnyFlag | undefined>;
  clientFlagKeys: readonly string[];
}

/** Editors and macOS leave hidden companions, such as .#a.flag.ts and ._a.flag.ts. */
const FLAG_FILE = /^[^.].*\.flag\.ts$/;

export async function loadProject(): Promise<Project> {
  const files = flagFilePaths();
  const load = await createLoader(
    [...files, paths.registry, paths.clientDefaults].filter(existsSync),
  );
  const project: Project = { flags: [], broken: [], load };
  for (const path of files) {
    try {
      const definition = load(path).default as AnyFlag | undefined;
      if (typeof definition?.key !== "string" || !isSchema(definition.schema)) {
        throw new Error(
          "it must end with export default defineFlag({ key, schema, … })",
        );
      }
      project.flags.push({ path, key: definition.key, definition });
    } catch (error) {
      project.broken.push(brokenFile(path, error));
    }
  }
  project.flags.sort((a, b) => (a.key < b.key ? -1 : 1));
  return project;
}

export function brokenFile(path: string, error: unknown): BrokenFile {
  const [problem = ""] = messageOf(error).split("\nRequire stack");
  return {
    path,
    problem,
    line: (error as { line?: number } | undefined)?.line,
  };
}

/** For commands that would do harm if they overlooked a flag. */
export function requireAllLoaded({ broken }: Project): void {
  if (broken.length === 0) return;
  const lines = broken.map(
    ({ path, problem }) => `  - ${shown(path)}: ${problem}`,
  );
  throw new Error(
    ["Mend these flag files first. Nothing was changed.", ...lines].join("\n"),
  );
}

export function findFlag(project: Project, key: string): FlagFile {
  const found = project.flags.find((flag) => flag.key === key);
  if (found) return found;
  requireAllLoaded(project);
  throw new Error(`There is no flag "${key}". See flags list.`);
}

function flagFilePaths(): string[] {
  if (!existsSync(paths.defs)) return [];
  return readdirSync(paths.defs, { recursive: true, encoding: "utf8" })
    .filter((name) => FLAG_FILE.test(basename(name)))
    .map((name) => join(paths.defs, name))
    .sort();
}
