// Finds a file of the app that an import of the package "flags" would get in its place.

import { dirname } from "node:path";
import { paths, shown } from "../project/paths";
import { dependents, packageAround } from "../project/workspace";
import { targetOf } from "../uses/imports";
import type { Source } from "../uses/sources";
import type { Finding } from "./finding";

const NAMED_FLAGS = /[\\/]flags([\\/]index)?\.[jt]sx?$/;

export function checkHiddenPackage(sources: Source[]): Finding[] {
  return sources
    .filter(
      ({ path }) => NAMED_FLAGS.test(path) && targetOf(path, "flags") === path,
    )
    .filter(({ path }) =>
      importsThePackage(packageAround(dirname(path)).folder),
    )
    .map(({ path }) => ({
      heading: 'Files that hide the package "flags"',
      subject: shown(path),
      detail: `by "baseUrl" or "paths" in tsconfig.json, an import of "flags" gets this file, and the build fails. Rename the file, or take that setting out.`,
      path,
      line: 1,
    }));
}

function importsThePackage(folder: string): boolean {
  return (
    folder === paths.root || dependents().some((one) => one.folder === folder)
  );
}
