// What a flag's key may be.

import { join } from "node:path";
import { UsageError } from "../command";
import type { FlagFile } from "./flags";
import { paths } from "./paths";

export const KEY_RULE =
  'start with a letter or a digit, go on with those, "-", "_" or ".", and use / for groups.';

/** Any key that is safe in a URL and in an object. */
export function isUsableKey(key: string): boolean {
  return key.split("/").every((step) => /^[a-z\d][\w.-]*$/i.test(step));
}

/** Gives the key back if a new flag can have it. */
export function checkNewKey(key: string, flags: FlagFile[]): string {
  if (!isUsableKey(key)) {
    const suggestion = suggest(key);
    const hint = isUsableKey(suggestion) ? ` Try "${suggestion}".` : "";
    throw new UsageError(
      `${JSON.stringify(key)} is no key: ${KEY_RULE}${hint}`,
    );
  }
  for (const other of flags) {
    if (other.key === key) throw new Error(`The flag "${key}" already exists.`);
    if (other.key.toLowerCase() === key.toLowerCase()) {
      throw new Error(
        `"${key}" clashes with "${other.key}": on macOS and Windows their files would be one.`,
      );
    }
    if (other.key.startsWith(`${key}/`) || key.startsWith(`${other.key}/`)) {
      throw new Error(
        `"${key}" clashes with "${other.key}": one name cannot be both a flag and a group.`,
      );
    }
  }
  return key;
}

export function pathOfKey(key: string): string {
  return join(paths.defs, `${key}.flag.ts`);
}

function suggest(text: string): string {
  return text
    .normalize("NFD")
    .replace(/\p{Mark}/gu, "")
    .replace(/([a-z\d])([A-Z])/g, "$1-$2")
    .toLowerCase()
    .split("/")
    .flatMap((step) => step.match(/[a-z\d]+/g)?.join("-") ?? [])
    .join("/");
}
