// Gives a flag's file its new key and place, and the salt that keeps its buckets.

import { basename, dirname, join } from "node:path";
import type { AnyFlag } from "../../engine/definition";
import { saltOf, targetingOf } from "../../engine/targeting";
import type { FlagFile } from "../project/flags";
import { pathOfKey } from "../project/keys";
import { evaluate } from "../project/loader";
import { shown, specifier } from "../project/paths";
import { importsIn, targetOf } from "../uses/imports";
import { type Source, showPlaces } from "../uses/sources";
import { roleAt } from "../uses/syntax";
import type { Edit } from "./edits";

/** `const key = "…"`, or the definition's `key: "…"`. */
const KEY =
  /(\bconst key\b[^=\n]*=\s*|(?<!,\s*\{\s*)\bkey:\s*)(["'`])(.+?)\2/gi;
const DEFINITION =
  /\bdefineFlag\s*(?:<.*>)?\(\s*\{(?:[ \t]*(\r?\n[ \t]*)(key\b.*,(?=\r?\n))?)?/;
/** `salt: key`, `salt: other.key`, or `rollout(5)(ctx, { key })`. */
const KEY_AS_SALT =
  /\bsalt:\s*(?:`[^`]*\$\{|[^,"'`}\n]*["'][^,}\n]*\+\s*)?[\w.]*\bkey\b|(?<=\()(?:ctx|context),\s*\{\s*key\s*[,}](?!\s*\)\s*(?:=>|[{:]))/gi;

/** A file with a name in snake_case, as Fargo Flags writes them, keeps that style. */
export function newPathOf({ key, path }: FlagFile, newKey: string): string {
  const isSnake =
    key.includes("-") &&
    basename(path) === basename(pathOfKey(key)).replaceAll("-", "_");
  const usual = pathOfKey(newKey);
  return isSnake
    ? join(dirname(usual), basename(usual).replaceAll("-", "_"))
    : usual;
}

export function flagFileEdits(
  { key, definition }: FlagFile,
  source: Source,
  newKey: string,
  newPath: string,
): Edit[] {
  const edits: Edit[] = [];
  let quote = '"';
  for (const { 1: lead = "", 2: mark, 3: text, index } of source.text.matchAll(
    KEY,
  )) {
    const place = { source, index: index + lead.length + 1 };
    if (text !== key || roleAt(place) !== "string") continue;
    if (mark === "'") quote = mark;
    edits.push({ ...place, length: key.length, text: newKey });
  }

  const opening = DEFINITION.exec(source.text);
  if (opening && definition.salt === undefined) {
    const [all, margin = " ", keyLine] = opening;
    const salt = `salt: ${quote}${key}${quote},`;
    const isAtMember = opening[1] !== undefined && !keyLine;
    edits.push({
      source,
      index: opening.index + all.length,
      length: 0,
      text: isAtMember ? salt + margin : margin + salt,
    });
  }

  if (dirname(newPath) === dirname(source.path)) return edits;
  for (const { specifier: old, index } of importsIn(source)) {
    if (!/^\.\.?(\/|$)/.test(old) || !targetOf(source.path, old)) continue;
    const text =
      specifier(newPath, join(dirname(source.path), old)) +
      (old.endsWith(".ts") ? ".ts" : "");
    edits.push({ source, index, length: old.length, text });
  }
  return edits;
}

/** Runs the new text, to be sure of its key and its salt. */
export async function renamedFlag(
  flag: FlagFile,
  key: string,
  path: string,
  text: string,
): Promise<FlagFile> {
  const definition = (await evaluate(path, text)).default as AnyFlag;
  const salts = (one: AnyFlag): string =>
    JSON.stringify([saltOf(one), saltOf(one, targetingOf(one))]);
  if (definition.key !== key) {
    throw new Error(
      `${shown(flag.path)}: write the key as export const key = "${flag.key}", so that it can be found. Nothing was changed.`,
    );
  }
  if (salts(definition) !== salts(flag.definition)) {
    throw new Error(
      `${shown(flag.path)}: users would change buckets. Give it salt: "${saltOf(flag.definition, targetingOf(flag.definition))}", in plain text. Nothing was changed.`,
    );
  }
  return { key, path, definition };
}

/** A salt that is made from the key would change with it, even inside a function. */
export function refuseKeyAsSalt(key: string, sources: Source[]): void {
  const places = sources.flatMap((source) =>
    [...source.text.matchAll(KEY_AS_SALT)]
      .map(({ index }) => ({ source, index }))
      .filter((place) => roleAt(place) !== "prose"),
  );
  if (places.length === 0) return;
  throw new Error(
    `Users would change buckets, as a salt is made from a key here. Write the key's text, such as "${key}", in its place. Nothing was changed.\n${showPlaces(places)}`,
  );
}
