import { cpSync, mkdirSync, renameSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { ROOT, SOURCE } from "../../scripts/paths";
import { Folder } from "./folder";

const TSCONFIG = {
  compilerOptions: {
    target: "ES2017",
    lib: ["dom", "dom.iterable", "esnext"],
    module: "esnext",
    moduleResolution: "bundler",
    jsx: "react-jsx",
    types: ["node", "next"],
    strict: true,
    resolveJsonModule: true,
    skipLibCheck: true,
    noEmit: true,
    paths: { "@/*": ["./src/*"] },
  },
};

/** Paths are used again, as tsx keeps what it has compiled by path and text. */
function freeFolder(number = 1): string {
  const path = join(ROOT, `.tmp/project-${number}`);
  try {
    mkdirSync(path);
    return path;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
    return freeFolder(number + 1);
  }
}

/**
 * A quick stand-in for an installed app: registry/ copied to src/, using this
 * repository's packages. The tests in e2e/ do the real installing.
 */
export function createProject(files: Record<string, string> = {}): Folder {
  mkdirSync(join(ROOT, ".tmp"), { recursive: true });
  const project = new Folder(freeFolder());
  cpSync(SOURCE, join(project.dir, "src"), { recursive: true });
  renameSync(join(project.dir, "src/scripts"), join(project.dir, "scripts"));
  project.write({
    "package.json": '{ "name": "app", "private": true }',
    "tsconfig.json": JSON.stringify(TSCONFIG),
    ...files,
  });
  return project;
}

/** The same, removed when the running test ends. */
export function testProject(files?: Record<string, string>): Folder {
  const project = createProject(files);
  onTestFinished(() => project.remove());
  return project;
}
