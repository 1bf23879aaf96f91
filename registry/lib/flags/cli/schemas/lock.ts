// What `flags schemas` remembers, so that `flags check` agrees and needs no network.

import { existsSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod/v4";
import { isSame } from "../../engine/values";
import type { Change } from "../changes";
import { readInputFile } from "../input-file";
import { styled } from "../project/generated";
import { paths, shown } from "../project/paths";
import { ADAPTERS } from "./adapters";

const LOCK_FILE = join(paths.flags, "schemas.lock.json");

const lockSchema = z.object({
  /** For the schemas in the folder. */
  adapter: z.enum(ADAPTERS).default("zod"),
  /** What each URL gave. */
  copies: z.record(z.string(), z.unknown()).default({}),
});

export type Lock = z.infer<typeof lockSchema>;

export function readLock(): Lock {
  const text = existsSync(LOCK_FILE)
    ? readInputFile(LOCK_FILE, shown(LOCK_FILE))
    : "{}";
  try {
    return lockSchema.parse(JSON.parse(text));
  } catch {
    throw new Error(
      `${shown(LOCK_FILE)} is damaged. Restore it from Git, or delete it and run flags schemas with your --adapter.`,
    );
  }
}

/** An app with Zod and no URLs never gets the file. */
export async function lockChanges(lock: Lock): Promise<Change[]> {
  if (isSame(lock, readLock())) return [];
  return [await styled(LOCK_FILE, `${JSON.stringify(lock, null, 2)}\n`)];
}
