// Finds a file of the app that an import of the package "flags" would get in its place.

import { dirname } from "node:path";
import { paths } from "../project/paths";
import { dependents, packageAround } from "../project/workspace";
import { targetOf } from "../uses/imports";
import type { Source } from "../uses/sources";
import { type Finding, inFile } from "./finding";

const NAMED_FLAGS = /[\\/]flags([\\/]index)?\.[jt]sx?$/;
const HEADING = 'Files that hide the package "flags"';
const DETAIL = `by "baseUrl" or "paths" in tsconfig.json, an import of "flags" gets this file, and the build fails. Rename the file, or take that setting out.`;

export function checkHiddenPackage(sources: Source[]): Finding[] {
  return sources
    .filter(({ path }) => NAMED_FLAGS.test(path) && hidesThePackage(path))
    .map(({ path }) => inFile(path, HEADING, DETAIL));
}

function hidesThePackage(path: string): boolean {
  if (targetOf(path, "flags") !== path) return false;
  const { folder } = packageAround(dirname(path));
  return (
    folder === paths.root || dependents().some((one) => one.folder === folder)
  );
}
