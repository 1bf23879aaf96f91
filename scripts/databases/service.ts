import type { FlagStore } from "@/lib/flags/engine/store";

/** A store's real backend, with the accidents that can befall it. */
export interface Service {
  /** The variables with which an app or the CLI finds it. */
  env: { FLAGS_STORE_URL: string } & Record<string, string>;
  open(options?: { pollMs?: number }): FlagStore;
  /** Writes past the store's code, as someone at a prompt would. */
  put(text: string): Promise<void>;
  empty(): Promise<void>;
  stop(): Promise<void>;
  start(): Promise<void>;
  /** Its connections stay open, and nothing answers. Gives the way to end that. */
  silence(): Promise<() => void>;
  dispose(): Promise<void>;
}
