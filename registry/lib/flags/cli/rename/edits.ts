// Replacements in a file's text, each placed by the text as it was.

import type { Change } from "../changes";
import { formatted, readText } from "../project/text-files";
import type { Place, Source } from "../uses/sources";

export interface Edit extends Place {
  length: number;
  text: string;
}

export function edited(source: Source, edits: Edit[]): string {
  return edits
    .filter((edit) => edit.source.path === source.path)
    .sort((a, b) => b.index - a.index)
    .reduce(
      (all, { index, length, text }) =>
        all.slice(0, index) + text + all.slice(index + length),
      source.text,
    );
}

/** Where a place has got to after these edits. */
export function shifted({ source, index }: Place, edits: Edit[]): number {
  return edits
    .filter((edit) => edit.source.path === source.path && edit.index < index)
    .reduce((at, { length, text }) => at + text.length - length, index);
}

/** A file that the app's formatter was content with stays so. Any other is not reformatted. */
export async function changeOf(
  source: Source,
  edits: Edit[],
  path = source.path,
): Promise<Change & { text: string }> {
  // This refuses a file that is not UTF-8, which writing would spoil.
  const before = readText(source.path) ?? "";
  const text = edited(source, edits);
  const wasFormatted = (await formatted(source.path, before)) === before;
  return { path, text: wasFormatted ? await formatted(path, text) : text };
}
