// The file store's work on the disk.

import { type FSWatcher, watch } from "node:fs";
import { mkdir, open, rename, rm, stat, writeFile } from "node:fs/promises";
import { basename, dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { checkSize, decode } from "../engine/document";

// A write takes milliseconds, so an older lock was left by a process that died.
const STALE_LOCK_MS = 3_000;

/** "file:flags.json" is relative to the working folder, unlike a real URL. */
function pathOf(location: string): string {
  if (location.startsWith("file:/")) return fileURLToPath(location);
  return location.replace(/^file:/, "");
}

export async function readDocument(
  location: string,
): Promise<string | undefined> {
  const file = await open(pathOf(location)).catch(ignoring("ENOENT"));
  if (!file) return undefined;
  try {
    checkSize((await file.stat()).size);
    return decode(await file.readFile());
  } finally {
    await file.close();
  }
}

/** Watches the folder, because a rename replaces the file that a watcher holds. */
export function watchDocument(
  location: string,
  onChange: () => void,
): FSWatcher {
  const path = pathOf(location);
  const watcher = watch(dirname(path), { persistent: false }, (_, name) => {
    if (name === basename(path)) onChange();
  });
  return watcher.on("error", () => watcher.close());
}

export async function swapDocument(
  location: string,
  next: string,
  expected: string | undefined,
): Promise<boolean> {
  const path = pathOf(location);
  const draft = `${path}.${crypto.randomUUID()}.tmp`;
  await mkdir(dirname(path), { recursive: true });
  await lock(`${path}.lock`);
  try {
    if ((await readDocument(location)) !== expected) return false;
    await writeFile(draft, next, { flush: true });
    await rename(draft, path);
    return true;
  } finally {
    await rm(draft, { force: true });
    await rm(`${path}.lock`, { force: true });
  }
}

async function lock(path: string): Promise<void> {
  for (;;) {
    const created = await open(path, "wx").catch(ignoring("EEXIST"));
    if (created) return created.close();
    const held = await stat(path).catch(ignoring("ENOENT"));
    const isStale = held && Math.abs(Date.now() - held.mtimeMs) > STALE_LOCK_MS;
    await (isStale ? rm(path, { force: true }) : sleep(20));
  }
}

function ignoring(code: string): (error: NodeJS.ErrnoException) => undefined {
  return (error) => {
    if (error.code !== code) throw error;
  };
}
