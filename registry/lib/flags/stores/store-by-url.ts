// Opens the store that FLAGS_STORE_URL names, which may be that of an add-on.

import type { FlagStore } from "../engine/store";
import { DEFAULT_KEY, nameOf, parseUrl } from "./address";
import { fileStore } from "./file";
import { urlStore } from "./url";

/** Each add-on has a file, <name>-by-url.ts, that exports such an `open`. */
export type Open = (
  url: string,
  options: { key: string; token: string | undefined },
) => FlagStore;

const ADD_ONS = {
  redis: /^rediss?:/,
  postgres: /^postgres(ql)?:/,
  upstash: /^upstash\+https?:|^https:\/\/[^/]+\.upstash\.io\/?(\?|$)/,
};

export function storeAt(url: string, token: string | undefined): FlagStore {
  for (const [name, pattern] of Object.entries(ADD_ONS)) {
    if (pattern.test(url)) return addOnStore(name, url, token);
  }
  if (url.startsWith("file:")) return fileStore(url);
  if (/^https?:/.test(url)) return urlStore(url, { token });
  throw new Error(
    "FLAGS_STORE_URL must start with file:, http(s):, redis(s):, postgres: or upstash+https:.",
  );
}

/** Stands in for a store whose code is loaded on first use. */
function addOnStore(
  name: string,
  url: string,
  token: string | undefined,
): FlagStore {
  const key = parseUrl(url).searchParams.get("key") ?? DEFAULT_KEY;
  let opening: Promise<FlagStore> | undefined;
  const store = (): Promise<FlagStore> =>
    (opening ??= importAddOn(name).then(({ open }) => {
      const opened = open(url, { key, token });
      standIn.metered = opened.metered;
      return opened;
    }));
  // If it cannot be opened, `read` says why.
  const ifOpened = (use: (opened: FlagStore) => void): void =>
    void store().then(use, () => undefined);

  const standIn: FlagStore = {
    name: nameOf(url, key),
    load: async () => (await store()).load?.(),
    read: async (signal) => (await store()).read(signal),
    write: async (...change) => (await store()).write?.(...change) ?? false,
    watch: (onChange) => ifOpened((opened) => opened.watch?.(onChange)),
    close: () => ifOpened((opened) => opened.close?.()),
  };
  return standIn;
}

/** A bundler takes in all files that fit a pattern, and misses none that is absent. */
async function importAddOn(name: string): Promise<{ open: Open }> {
  try {
    return (await import(`./${name}-by-url.ts`).catch(
      // In the output of tsc, the file has another extension.
      () => import(/* @vite-ignore */ `./${name}-by-url`),
    )) as { open: Open };
  } catch (cause) {
    throw new Error(`its code is not installed. Add the item flags-${name}`, {
      cause,
    });
  }
}
