// State in a file, for the processes of one machine.

import type { FlagStore } from "../engine/store";
import type * as Disk from "./disk";

// Imported once, since Jest fails a run in which a late poll imports anything.
let loading: Promise<typeof Disk> | undefined;

/** The condition keeps node:fs out of Edge bundles, which share flags.config.ts. */
async function disk(): Promise<typeof Disk> {
  if (process.env.NEXT_RUNTIME !== "edge") {
    loading ??= import("./disk");
    return loading;
  }
  throw new Error(
    "the Edge runtime has no files. Use a URL store or Upstash there",
  );
}

/** Watches and polls a file, given by its path or as a `file:` URL. */
export function fileStore(
  location: string,
  { pollMs = 1_000 }: { pollMs?: number | undefined } = {},
): FlagStore {
  let watcher: Promise<{ close(): void } | undefined> | undefined;
  return {
    name: location,
    pollMs,
    read: async () => (await disk()).readDocument(location),
    write: async (next, expected) =>
      (await disk()).swapDocument(location, next, expected),
    watch(onChange) {
      // Where watching fails, as on some network drives, polling does the job.
      watcher = disk()
        .then(({ watchDocument }) => watchDocument(location, onChange))
        .catch(() => undefined);
    },
    close: () => void watcher?.then((opened) => opened?.close()),
  };
}
