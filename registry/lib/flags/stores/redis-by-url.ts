// Lets FLAGS_STORE_URL name Redis.

import { redisStore } from "./redis";
import type { Open } from "./store-by-url";

export const open: Open = (url, { key }) => {
  const cluster = new URL(url).searchParams.get("cluster") === "true";
  return redisStore(url, { key, cluster });
};
