// Points the registry, and every import of a flag's file, to its new key and place.

import type { FlagFile } from "../project/flags";
import { paths, specifier } from "../project/paths";
import { regionsOf, withRegion } from "../project/regions";
import { bindingOf } from "../project/registry-file";
import type { Import } from "../uses/imports";
import type { Edit } from "./edits";

/** The entries stay where they are, with their comments. */
export function withRenamedEntries(
  registry: string,
  key: string,
  newKey: string,
): string {
  const [name, newName] = [bindingOf(key), bindingOf(newKey)];
  const isFree = !new RegExp(`\\b${newName}\\b`).test(registry);
  const regions = regionsOf(registry);
  // A name that the user's part of the file has too must stay.
  const outside = regions.reduce(
    (text, region) => withRegion(text, region.name, ""),
    registry,
  );
  const binding = new RegExp(`\\b${name}\\b`, "g");
  const mayRebind = isFree && !binding.test(outside);

  return regions.reduce((text, region) => {
    const body = region.body.replace(
      /^([ \t]*)(["']?)([\w./-]+)\2/gm,
      (all, indent: string, quote: string, found: string) => {
        if (found !== key || region.name === "imports") return all;
        return indent + (quote === "'" ? `'${newKey}'` : `"${newKey}"`);
      },
    );
    return withRegion(
      text,
      region.name,
      mayRebind ? body.replace(binding, newName) : body,
    );
  }, registry);
}

/** An import through an alias or a package keeps that, and so does one with an extension. */
export function importEdit(
  { source, index, specifier: old }: Import,
  { path }: FlagFile,
  newPath: string,
): Edit {
  const [, stem = "", extension = ""] = /^(.*?)(\.[jt]s)?$/.exec(old) ?? [];
  const belowDefs = (file: string): string =>
    specifier(`${paths.defs}/_`, file).slice(1);
  const isAliased = !old.startsWith(".") && stem.endsWith(belowDefs(path));
  const text = isAliased
    ? stem.slice(0, -belowDefs(path).length) + belowDefs(newPath)
    : specifier(source.path, newPath);
  return { source, index, length: old.length, text: text + extension };
}
