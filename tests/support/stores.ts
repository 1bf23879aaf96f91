import { onTestFinished, vi } from "vitest";
import { readStore } from "@/lib/flags/engine/store";

export const eventually = (check) =>
  vi.waitFor(check, { timeout: 60_000, interval: 50 });

/** The store, closed when the running test ends. */
export function closing(store) {
  onTestFinished(() => store.close?.());
  return store;
}

export async function replace(store, text: string) {
  if (!(await store.write(text, await readStore(store))))
    throw new Error("Someone else wrote first.");
}
