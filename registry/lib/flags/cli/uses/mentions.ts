// Finds whatever could be a read of a flag, and errs toward "used". One pass
// finds the text of any number of keys, and only files that have one are parsed.

import type { Place, Source } from "./sources";
import { type Role, roleAt } from "./syntax";

export interface Mention extends Place {
  key: string;
  /** "beta", flags.beta, { beta }, or a part of a longer text. */
  form: "string" | "property" | "member" | "partial";
}

const QUOTED = /(["'`])([\w./-]+)(?=\1)/g;
const WORD = /(?<!["'`\w$])[\w$]+/g;
const API_PATH = /\/(?:flag|evaluate\/flags)\/([\w./-]+)/g;
/** A template with holes in it, or a text that something is added to. */
const BUILT =
  /`([\w./-]*(?:\$\{[^{}`]*\}[\w./-]*)+)`|["']([\w./-]+[/_-])["']\s*\+/g;

export function isIdentifier(key: string): boolean {
  return /^[a-z]\w*$/i.test(key);
}

/** `definers` has the key that each flag's file defines, which is no read there. */
export function findMentions(
  sources: Source[],
  keys: string[],
  definers = new Map<string, string>(),
): Mention[] {
  const known = new Set(keys);
  const hasWords = keys.some(isIdentifier);
  const fitting = new Map<string, string[]>();
  const mentions: Mention[] = [];

  for (const source of sources) {
    const { path, text } = source;
    function add(key: string, index: number, isPart = false): void {
      if (!known.has(key) || definers.get(path) === key) return;
      const form = formOf(roleAt({ source, index }), isPart);
      if (form) mentions.push({ source, index, key, form });
    }

    const isData = path.endsWith(".json");
    for (const { 2: key = "", index } of text.matchAll(QUOTED)) {
      // In JSON a value may name a flag. A member's name is a store's rule, or a translation's.
      if (isData && text[index + key.length + 2] === ":") continue;
      if (known.has(key) && !isSalt(text, index)) add(key, index + 1);
    }
    if (isData) continue;
    for (const { 0: key, index } of hasWords ? text.matchAll(WORD) : [])
      add(key, index);
    if (!/flag/i.test(text)) continue;
    for (const { 1: key = "", index } of text.matchAll(API_PATH))
      add(key, index, true);
    for (const { 1: template, 2: start = "", index } of text.matchAll(BUILT)) {
      const shape = template ?? `${start}\${}`;
      if (!fitting.has(shape)) fitting.set(shape, keysThatFit(shape, keys));
      for (const key of fitting.get(shape) ?? []) add(key, index + 1, true);
    }
  }
  return mentions;
}

function formOf(role: Role, isPart: boolean): Mention["form"] | undefined {
  if (role === "code" || role === "prose") return undefined;
  if (!isPart) return role === "text" ? undefined : role;
  return role === "string" || role === "text" ? "partial" : undefined;
}

function isSalt(text: string, index: number): boolean {
  return text
    .slice(Math.max(index - 200, 0), index)
    .trimEnd()
    .endsWith("salt:");
}

/** `billing/${name}` may be any flag of that group. `${a}-${b}` says nothing. */
function keysThatFit(template: string, keys: string[]): string[] {
  const parts = template.replaceAll(".", "\\.").split(/\$\{[^}]*\}/);
  if (!/[a-z]/i.test(parts.join(""))) return [];
  const pattern = new RegExp(`^${parts.join(".+")}$`);
  return keys.filter((key) => pattern.test(key));
}
