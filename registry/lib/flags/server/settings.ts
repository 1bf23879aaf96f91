// Fills in what flags.config.ts leaves open. The runtime and the CLI share this.

import type { FlagStore } from "../engine/store";
import type { FlagsConfig } from "../kit";
import { fileStore } from "../stores/file";
import { urlStore } from "../stores/url";

export function environmentOf(config: FlagsConfig): string {
  return (
    config.environment ||
    process.env.FLAGS_ENV ||
    process.env.VERCEL_ENV ||
    process.env.NODE_ENV ||
    "development"
  );
}

export function storeOf(config: FlagsConfig): FlagStore | undefined {
  const url = process.env.FLAGS_STORE_URL;
  if (config.store || !url) return config.store;
  if (url.startsWith("file:")) return fileStore(url);
  if (/^https?:/.test(url)) {
    return urlStore(url, { token: process.env.FLAGS_STORE_TOKEN });
  }
  throw new Error(
    "FLAGS_STORE_URL must start with file:, http: or https:. For Redis, add the item flags-redis, and set store: redisStore(url) in flags.config.ts.",
  );
}
