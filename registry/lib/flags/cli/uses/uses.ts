// Where each flag is used: by its key, or through an import of its file.

import type { FlagFile } from "../project/flags";
import { type Import, indexImports } from "./imports";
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
  for (const mention of findMentions(theirs, [...byKey.keys()])) {
    byKey.get(mention.key)?.push(mention);
  }
  return ({ key, path }) => ({
    mentions:
      byKey.get(key)?.filter(({ source }) => source.path !== path) ?? [],
    imports: importersOf(path),
  });
}

export function countOf({ mentions, imports }: Uses): number {
  return mentions.length + imports.length;
}
