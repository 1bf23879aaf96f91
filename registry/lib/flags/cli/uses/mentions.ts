// Finds whatever could be a read of a flag, by its looks alone. That takes no
// compiler and one pass for any number of keys, and it errs toward "used".

import type { Place, Source } from "./sources";

export interface Mention extends Place {
  key: string;
  /** "beta", flags.beta, { beta }, or a part of a longer text. */
  form: "string" | "property" | "member" | "partial";
}

const QUOTED = /(["'`])([\w./-]+)(?=\1)/g;
const WORD = /[\w$]+/g;
const API_PATH = /\/(?:flag|evaluate\/flags)\/([\w./-]+)/g;
/** A template with holes in it, or a text that something is added to. */
const BUILT =
  /`([\w./-]*(?:\$\{[^{}`]*\}[\w./-]*)+)`|["']([\w./-]+[/_-])["']\s*\+/g;

export function isIdentifier(key: string): boolean {
  return /^[a-z]\w*$/i.test(key);
}

export function findMentions(sources: Source[], keys: string[]): Mention[] {
  const known = new Set(keys);
  const hasWords = keys.some(isIdentifier);
  const fitting = new Map<string, string[]>();
  const mentions: Mention[] = [];

  for (const source of sources) {
    const { code } = source;
    const add = (key: string, index: number, form: Mention["form"]): void =>
      void mentions.push({ source, index, key, form });

    const isData = source.path.endsWith(".json");
    for (const { 2: key = "", index } of code.matchAll(QUOTED)) {
      if (!known.has(key) || isSalt(code, index)) continue;
      // In JSON a value may name a flag. A member's name is a store's rule, or a translation's.
      if (isData && code[index + key.length + 2] === ":") continue;
      add(key, index + 1, "string");
    }
    if (isData) continue;
    for (const { 0: key, index } of hasWords ? code.matchAll(WORD) : []) {
      const form = known.has(key) && formOfWord(code, index, key);
      if (form) add(key, index, form);
    }
    if (!/flag/i.test(code)) continue;
    for (const { 1: key = "", index } of code.matchAll(API_PATH)) {
      if (known.has(key)) add(key, index, "partial");
    }
    for (const { 1: template, 2: start, index } of code.matchAll(BUILT)) {
      const shape = template ?? `${start}\${}`;
      if (!fitting.has(shape)) fitting.set(shape, keysThatFit(shape, keys));
      for (const key of fitting.get(shape) ?? []) add(key, index, "partial");
    }
  }
  return mentions;
}

function textBefore(code: string, index: number): string {
  return code.slice(Math.max(index - 200, 0), index);
}

function isSalt(code: string, index: number): boolean {
  return textBefore(code, index).trimEnd().endsWith("salt:");
}

function formOfWord(
  code: string,
  index: number,
  word: string,
): Mention["form"] | undefined {
  const before = textBefore(code, index);
  if (/(?<!\.)\.$/.test(before)) return "property";
  const after = code.slice(index + word.length, index + word.length + 200);
  const isMember =
    /([{,\n]|\*\/|^)\s*$/.test(before) && /^\s*([,}:=]|\/[/*]|$)/.test(after);
  return isMember ? "member" : undefined;
}

/** `billing/${name}` may be any flag of that group. `${a}-${b}` says nothing. */
function keysThatFit(template: string, keys: string[]): string[] {
  const parts = template.split(/\$\{.*?\}/);
  if (!/[a-z]/i.test(parts.join(""))) return [];
  const pattern = new RegExp(`^${parts.join(".+")}$`);
  return keys.filter((key) => pattern.test(key));
}
