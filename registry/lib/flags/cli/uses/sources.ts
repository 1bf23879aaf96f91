// The source files of the app and its workspace, read once for every search.

import { existsSync, readFileSync } from "node:fs";
import { basename, dirname, join, sep } from "node:path";
import { lineAt } from "../../engine/document";
import { oneLine } from "../output";
import { paths, shown } from "../project/paths";
import {
  dependents,
  packageAround,
  workspacePackages,
  workspaceRoot,
} from "../project/workspace";
import { filesIn } from "./gitignore";

export interface Source {
  path: string;
  text: string;
}

export interface Place {
  source: Source;
  index: number;
}

const SEARCHED = /\.([cm]?[jt]sx?|mdx|json)$/;
const MANIFEST = /[\\/](package(-lock)?|[jt]sconfig.*|components)\.json$/;

const OURS_IN_LIB =
  /^\/((api|cli|codegen|console|control|engine|server|stores)\/|(client-defaults|editor|kit|live|panel|registry\.config|runtime|sdk|testing|tokens|next-types\.d|types|visitor)\.ts$|flags\.state\.|schemas\.lock\.)/;
const OURS_ELSEWHERE =
  /\/flags\/((console|panel|storybook)\/|(flag|flag-branch|flags-[\w-]+|live-(connection|flags)|server-flag|storybook-toolbar|toolbar-values)\.tsx?$|\[\[\.\.\.path\]\]\/)|\/(vercel\/flags\/route|flags-toolbar\.d)\.ts$|\/scripts\/(flags|create-flag|check-flags-registry)\.ts$/;

/** The members of a file store, or of any store's backup. Its history names flags. */
const STORED = [/"environments":\s*\{/, /"published":\s*\{/];

/** Without the console, a page at /flags is the app's own. */
const CONSOLE_ROUTES = /\/(app|routes)\/flags\/(page\.tsx$|kill\/)/;

export function readSources(): Source[] {
  const files = filesIn(workspaceRoot());
  const apart = withOwnFlags(files);
  return files
    .filter((path) => SEARCHED.test(path) && !MANIFEST.test(path))
    .filter((path) => !apart.some((folder) => path.startsWith(folder)))
    .map((path) => ({ path, text: readFileSync(path, "utf8") }));
}

export function isScript({ path }: Source): boolean {
  return /\.[cm]?[jt]sx?$/.test(path);
}

/** Whether Bunting installed or generated this file. Those name flags, and read none. */
export function isOurs({ path, text }: Source): boolean {
  if (text.startsWith("// Written by `flags ")) return true;
  if (path.endsWith(".json") && STORED.every((member) => member.test(text)))
    return true;
  const slashed = path.replaceAll(sep, "/");
  if (path.startsWith(paths.flags + sep))
    return OURS_IN_LIB.test(slashed.slice(paths.flags.length));
  if (CONSOLE_ROUTES.test(slashed))
    return existsSync(join(paths.flags, "console"));
  return OURS_ELSEWHERE.test(`/${shown(path)}`);
}

/** For a message: each place's file, line number and code, on a line of its own. */
export function showPlaces(places: Place[]): string {
  const sorted = [...places].sort(
    (a, b) => a.source.path.localeCompare(b.source.path) || a.index - b.index,
  );
  return sorted.map(showPlace).join("\n");
}

function showPlace({ source: { path, text }, index }: Place): string {
  const before = text.slice(Math.max(index - 60, 0), index).split("\n");
  const [after] = text.slice(index, index + 60).split("\n");
  const excerpt = oneLine(`${before.at(-1)}${after}`).trim();
  return `  - ${shown(path)}:${lineAt(text, index)}: ${excerpt}`;
}

/** The folders of packages that have another Bunting, and do not depend on this one. */
function withOwnFlags(files: string[]): string[] {
  const users = dependents(workspacePackages(files)).map((one) => one.folder);
  return files
    .filter((path) => basename(path) === basename(paths.state))
    .map((path) => packageAround(dirname(path)).folder)
    .filter((folder) => !users.includes(folder))
    .map((folder) => folder + sep)
    .filter((folder) => !paths.flags.startsWith(folder));
}
