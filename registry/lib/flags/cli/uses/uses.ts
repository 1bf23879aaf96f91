// Where each flag is used: by its key, or through an import of its file.

import type { FlagFile } from "../project/flags";
import { type Import, indexImports, isImport } from "./imports";
import { findMentions, type Mention } from "./mentions";
import { isOurs, type Source } from "./sources";

export interface Uses {
  mentions: Mention[];
  /** Those of the flags that require it are among these. */
  imports: Import[];
}

export function findUses(
  flags: FlagFile[],
  sources: Source[],
): (flag: FlagFile) => Uses {
  const theirs = sources.filter((source) => !isOurs(source));
  const importersOf = indexImports(theirs);
  const byKey = new Map(flags.map(({ key }) => [key, [] as Mention[]]));
  const definers = new Map(flags.map(({ path, key }) => [path, key]));
  for (const mention of findMentions(theirs, [...byKey.keys()], definers)) {
    byKey.get(mention.key)?.push(mention);
  }
  return ({ key, path }) => ({
    mentions: byKey.get(key) ?? [],
    imports: importersOf(path).filter(isImport),
  });
}

export function countOf({ mentions, imports }: Uses): number {
  return mentions.length + imports.length;
}
