// Lists files as Git would, but needs neither Git nor a repository.

import { type Dirent, existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { findUp } from "../project/paths";

interface Pattern {
  /** The folder of its .gitignore. */
  base: string;
  matcher: RegExp;
  isException: boolean;
  needsFolder: boolean;
}

const NEVER = new Set(["node_modules", ".git", ".next"]);

/** Every file below a folder that no .gitignore excludes. Links are not followed. */
export function filesIn(folder: string, inherited = above(folder)): string[] {
  const patterns = [...inherited, ...patternsIn(folder)];
  return entriesOf(folder).flatMap((entry) => {
    const path = folder + sep + entry.name;
    const isFolder = entry.isDirectory();
    if (NEVER.has(entry.name) || isIgnored(path, isFolder, patterns)) return [];
    if (isFolder) return filesIn(path, patterns);
    return entry.isFile() ? [path] : [];
  });
}

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    // Such as a database's volume, which belongs to another user.
    return [];
  }
}

/** The repository's patterns from further up, unless they would hide the whole folder. */
function above(folder: string): Pattern[] {
  const top = findUp(folder, ".git") ?? folder;
  if (top === folder) return [];
  const patterns = [...above(dirname(folder)), ...patternsIn(dirname(folder))];
  return isIgnored(folder, true, patterns) ? [] : patterns;
}

function isIgnored(
  path: string,
  isFolder: boolean,
  patterns: Pattern[],
): boolean {
  const slashed = path.replaceAll(sep, "/");
  const last = patterns.findLast(
    ({ base, matcher, needsFolder }) =>
      (isFolder || !needsFolder) && matcher.test(slashed.slice(base.length)),
  );
  return last !== undefined && !last.isException;
}

function patternsIn(base: string): Pattern[] {
  const file = join(base, ".gitignore");
  if (!existsSync(file)) return [];
  return readFileSync(file, "utf8")
    .replace(/^\uFEFF/, "")
    .split(/ *\r?\n| +$/)
    .filter((line) => line && !line.startsWith("#"))
    .map((line) => ({
      base,
      matcher: matcherOf(line.replace(/^!|\/$/g, "")),
      isException: line.startsWith("!"),
      needsFolder: line.endsWith("/"),
    }));
}

/** Tests a path from the folder of the .gitignore, with a slash in front. */
function matcherOf(glob: string): RegExp {
  const start = glob.includes("/") ? "^" : "";
  const source = glob
    .replace(/^\/?/, "/")
    .replace(/\/\*\*(?=\/)|\/\*\*$|\*+|\[.+?\]|\\?./g, (token, at, all) => {
      if (token === "/**") return all[at + 3] ? "(/[^/]+)*" : "/.+";
      if (token.startsWith("*")) return "[^/]*";
      if (token === "?") return "[^/]";
      if (token.length > 2) return `(?!/)${token.replace(/^\[!/, "[^")}`;
      return token.slice(-1).replace(/\W/, "\\$&");
    });
  try {
    return new RegExp(`${start}${source}$`);
  } catch {
    // Such as the range [z-a].
    return /(?!)/;
  }
}
