// A static page keeps the flags of its build. This says so when the server runs
// with settings that the build lacked, as when one image serves many environments.

import { isBuilding } from "./next";

export interface Settings {
  environment: string;
  hasStore: boolean;
  hasSecret: boolean;
}

interface Files {
  readFileSync(path: string, encoding: "utf8"): string;
  writeFileSync(path: string, text: string): void;
}

/** Set for `next build`, it keeps every read out of prerendered pages. */
export const settingsComeLater = Boolean(process.env.FLAGS_AT_RUNTIME);

export const BUILD_ADVICE =
  "Run next build with FLAGS_AT_RUNTIME=1, or with the server's own settings.";

// A standalone build takes this folder along.
const NOTE = `${process.env.__NEXT_RELATIVE_DIST_DIR ?? ".next"}/server/app/flags-build.json`;

let isNoted = false;

/** Called when a read has ended during the build, so that a page may hold its value. */
export function noteBuild(settings: Settings): void {
  if (isNoted || settingsComeLater) return;
  isNoted = true;
  onDisk((files) => files.writeFileSync(NOTE, JSON.stringify(settings)));
}

export function buildProblem(now: Settings): string | undefined {
  if (isBuilding || process.env.NODE_ENV !== "production") return undefined;
  const built = onDisk(
    (files) => JSON.parse(files.readFileSync(NOTE, "utf8")) as Settings,
  );
  if (!built) return undefined;
  const lacked = [
    built.environment !== now.environment &&
      `the environment "${now.environment}" (it had "${built.environment}")`,
    now.hasStore && !built.hasStore && "a store",
    now.hasSecret && !built.hasSecret && "FLAGS_SECRET",
  ].filter(Boolean);
  if (lacked.length === 0) return undefined;
  return `This build was made without ${lacked.join(", or ")}. So its static pages keep the build's flags, even after a kill. ${BUILD_ADVICE}`;
}

/** The note only serves a warning, so a host with no such file goes without. */
function onDisk<T>(work: (files: Files) => T): T | undefined {
  try {
    // Unlike an import, this does not make the bundler trace the disk.
    return process.env.NEXT_RUNTIME === "nodejs"
      ? work(process.getBuiltinModule("node:fs"))
      : undefined;
  } catch {
    return undefined;
  }
}
