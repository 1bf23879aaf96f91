// bunting.lock.json: what each file was when it was installed, by which an upgrade tells local edits.

import { existsSync } from "node:fs";
import { jsonText, readJson } from "./json";

export const LOCK = "bunting.lock.json";

/** By path: a fingerprint or, from the first release, a hash of the text. */
export type Lock = Record<string, string>;

export function readLock(): Lock {
  if (!existsSync(LOCK)) return {};
  const mend =
    "Restore it from Git, or delete it: an upgrade then asks about each file that it does not know.";
  let lock: { version?: unknown; files?: Lock | null };
  try {
    lock = readJson(LOCK);
  } catch (error) {
    throw new Error(`${(error as Error).message}\n${mend}`);
  }
  if (typeof lock.version === "number" && lock.version > 1) {
    throw new Error(
      `${LOCK} is from a later release of Bunting. Run that release.`,
    );
  }
  if (lock.files && typeof lock.files === "object") return lock.files;
  throw new Error(`${LOCK} lists no files. ${mend}`);
}

export function lockText(lock: Lock): string {
  const files = Object.fromEntries(Object.entries(lock).sort());
  return jsonText(LOCK, { version: 1, files });
}
