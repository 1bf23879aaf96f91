import { statSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { messageOf } from "../../engine/errors";
import { entryFiles, SCHEMAS_FOLDER } from "./entries";

const POLL_MS = 500;

/**
 * Runs `work` now and after each change, until the process ends. It is told of each
 * file that `work` reads. Polling also sees new folders, and works in a container.
 */
export async function watch(
  work: (onRead: (path: string) => void) => Promise<unknown>,
): Promise<never> {
  const stamps = new Map<string, string>();
  const onRead = (path: string): void => {
    if (!stamps.has(path)) stamps.set(path, stampOf(path));
  };
  for (;;) {
    const { inFolder, configs } = entryFiles();
    const listed = [
      ...configs,
      ...inFolder.map((name) => join(SCHEMAS_FOLDER, name)),
    ];
    const files = [...listed, ...stamps.keys()];
    if (
      stamps.size === 0 ||
      files.some((path) => stamps.get(path) !== stampOf(path))
    ) {
      stamps.clear();
      for (const path of [SCHEMAS_FOLDER, ...listed]) onRead(path);
      await work(onRead).catch((error: unknown) => {
        console.error(`✖ ${messageOf(error)}`);
      });
    }
    await setTimeout(POLL_MS);
  }
}

function stampOf(path: string): string {
  const stats = statSync(path, { throwIfNoEntry: false });
  return stats ? `${stats.mtimeMs} ${stats.size}` : "missing";
}
