// Fills in what flags.config.ts leaves open. The runtime and the CLI share this.

import type { FlagStore } from "../engine/store";
import type { FlagsConfig } from "../kit";
import { storeAt } from "../stores/store-by-url";

export function environmentOf(config: FlagsConfig): string {
  const names = [
    config.environment,
    process.env.FLAGS_ENV,
    process.env.VERCEL_ENV,
    process.env.NODE_ENV,
  ];
  return names.find(Boolean) ?? "development";
}

export function storeOf(config: FlagsConfig): FlagStore | undefined {
  const url = process.env.FLAGS_STORE_URL?.trim();
  if (config.store || !url) return config.store;
  return storeAt(url, process.env.FLAGS_STORE_TOKEN);
}
