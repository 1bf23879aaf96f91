// Works out what schemas.gen.ts should hold.

import { join } from "node:path";
import { isCurrent } from "../../codegen/generated-file";
import { type SchemaFile, schemasModule } from "../../codegen/schemas-module";
import { messageOf } from "../../engine/errors";
import { paths } from "../project/paths";
import { readText } from "../project/text-files";
import { type Adapter, writerOf } from "./adapters";
import { Documents, type Download } from "./documents";
import { findEntries, type Omission } from "./entries";
import { type Lock, readLock } from "./lock";

export const SCHEMAS_MODULE = join(paths.flags, "schemas.gen.ts");

export interface Conversion {
  source: string;
  isStale: boolean;
  lock: Lock;
  omissions: Omission[];
  warnings: string[];
  /** What could not be read or fetched, though no listed schema is missing for it. */
  problems: string[];
}

/** Gives nothing if the app has no use for the file. */
export async function convertSchemas(options: {
  download: Download;
  adapter?: Adapter | undefined;
  onRead?: ((path: string) => void) | undefined;
}): Promise<Conversion | undefined> {
  const { entries, omissions, warnings } = findEntries();
  const written = readText(SCHEMAS_MODULE);
  if (entries.length + omissions.length === 0 && !written) return undefined;

  const lock = readLock();
  const adapter = options.adapter ?? lock.adapter;
  const documents = new Documents(
    lock.copies,
    options.download,
    options.onRead,
  );
  const files: SchemaFile[] = [];
  for (const entry of entries) {
    // A writer that is missing stops everything, or its schemas would all be dropped.
    const writer = writerOf(entry.adapter ?? adapter);
    try {
      files.push({ ...(await documents.read(entry)), writer });
    } catch (error) {
      omissions.push({ ...entry, reason: messageOf(error) });
    }
  }

  const others = await documents.referredToBy(files);
  const { source, refusals, ...noted } = await schemasModule(files, others);
  for (const { key, path } of entries) {
    const reason = refusals.get(key);
    if (reason) omissions.push({ key, path, reason });
  }
  // A mistake in an entry must not cost it its copy.
  const copies = {
    ...(omissions.length > 0 ? lock.copies : {}),
    ...documents.copies,
  };
  const isStale = !isCurrent(written, source);
  return {
    source,
    isStale,
    lock: { adapter, copies },
    omissions,
    warnings: [...warnings, ...noted.warnings],
    problems: documents.problems,
  };
}
