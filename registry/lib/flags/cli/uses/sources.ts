// The app's source files, read once for every search.

import { readFileSync } from "node:fs";
import { join, sep } from "node:path";
import { lineAt } from "../../engine/document";
import { findUp, paths, shown } from "../project/paths";
import { filesIn } from "./gitignore";

export interface Source {
  path: string;
  text: string;
  /** The text with spaces for the comments that start a line, so positions agree. */
  code: string;
}

export interface Place {
  source: Source;
  index: number;
}

const SEARCHED = /\.([cm]?[jt]sx?|mdx|json)$/;
const MANIFEST = /[\\/](package(-lock)?|[jt]sconfig.*|components)\.json$/;
const COMMENT = /^[ \t\uFEFF]*(\/\/.*|\{?\/\*[^]*?\*\/)/gm;

const OURS_IN_LIB =
  /^\/((api|cli|codegen|control|engine|server|stores)\/|(client-defaults|kit|live|panel|registry\.config|runtime|sdk|testing|types|visitor)\.ts$|flags\.state\.)/;
const OURS_ELSEWHERE =
  /\/flags\/(panel\/|(flag|flag-branch|flags-[\w-]+|live-flags|server-flag|storybook-toolbar|toolbar-values)\.tsx?$|\[\[\.\.\.path\]\]\/)|\/vercel\/flags\/route\.ts$|\/scripts\/(flags|create-flag|check-flags-registry)\.ts$/;

export function readSources(): Source[] {
  return filesIn(searchRoot())
    .filter((path) => SEARCHED.test(path) && !MANIFEST.test(path))
    .map((path) => sourceOf(path, readFileSync(path, "utf8")));
}

export function sourceOf(path: string, text: string): Source {
  const code = text.replace(COMMENT, (comment) => " ".repeat(comment.length));
  return { path, text, code };
}

/** Whether Bunting installed or generated this file. Those name flags, and read none. */
export function isOurs({ path, text }: Source): boolean {
  if (text.startsWith("// Written by `flags ")) return true;
  const slashed = path.replaceAll(sep, "/");
  return path.startsWith(paths.flags + sep)
    ? OURS_IN_LIB.test(slashed.slice(paths.flags.length))
    : OURS_ELSEWHERE.test(`/${shown(path)}`);
}

/** For a message: each place's file, line number and code, on a line of its own. */
export function showPlaces(places: Place[]): string {
  const sorted = places.toSorted(
    (a, b) => a.source.path.localeCompare(b.source.path) || a.index - b.index,
  );
  return sorted.map(showPlace).join("\n");
}

function showPlace({ source: { path, text }, index }: Place): string {
  const before = text.slice(Math.max(index - 60, 0), index).split("\n");
  const [after] = text.slice(index, index + 60).split("\n");
  const excerpt = `${before.at(-1)}${after}`.replace(/\p{Cc}/gu, " ").trim();
  return `  - ${shown(path)}:${lineAt(text, index)}: ${excerpt}`;
}

/** Other packages can import one that has entry points, so then the whole workspace counts. */
function searchRoot(): string {
  const manifest = readFileSync(join(paths.root, "package.json"), "utf8");
  const lockfiles = [
    "package-lock.json",
    "pnpm-lock.yaml",
    "yarn.lock",
    "bun.lock",
  ];
  const isLibrary = /"(exports|main)"\s*:/.test(manifest);
  return (isLibrary && findUp(paths.root, ...lockfiles)) || paths.root;
}
