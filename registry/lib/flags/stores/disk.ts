// The file store's work on the disk.

// Storybook's webpack has no stand-in for a module such as node:fs/promises.
import { type FSWatcher, promises as fs, watch } from "node:fs";
import { basename, dirname } from "node:path";
import { fileURLToPath } from "node:url";
import { TextDecoder } from "node:util";
import { checkSize, decode } from "../engine/document";
import { isUnreadable, orUnreadable, UNREADABLE } from "../engine/store";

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
  const file = await fs.open(pathOf(location)).catch(ignoring("ENOENT"));
  if (!file) return undefined;
  try {
    const { size } = await file.stat();
    orUnreadable(() => checkSize(size));
    const bytes = await file.readFile();
    // Jest's jsdom has no global TextDecoder.
    return orUnreadable(() => decode(bytes, TextDecoder));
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
  await fs.mkdir(dirname(path), { recursive: true });
  return withLock(path, async () => {
    const held = await readDocument(location).catch((error: unknown) => {
      if (isUnreadable(error)) return UNREADABLE;
      throw error;
    });
    if (held !== expected) return false;
    try {
      await fs.writeFile(draft, next, { flush: true });
      await fs.rename(draft, path);
      return true;
    } finally {
      await fs.rm(draft, { force: true });
    }
  });
}

/** Runs `work` while no other process does for this path. It must be quick. */
export async function withLock<T>(
  path: string,
  work: () => Promise<T> | T,
): Promise<T> {
  await lock(`${path}.lock`);
  try {
    return await work();
  } finally {
    await fs.rm(`${path}.lock`, { force: true });
  }
}

async function lock(path: string): Promise<void> {
  for (;;) {
    const created = await fs.open(path, "wx").catch(ignoring("EEXIST"));
    if (created) return created.close();
    const held = await fs.stat(path).catch(ignoring("ENOENT"));
    const isStale = held && Math.abs(Date.now() - held.mtimeMs) > STALE_LOCK_MS;
    if (isStale) await fs.rm(path, { force: true });
    else await new Promise((resolve) => setTimeout(resolve, 20));
  }
}

function ignoring(code: string): (error: NodeJS.ErrnoException) => undefined {
  return (error) => {
    if (error.code === code) return undefined;
    throw error;
  };
}
