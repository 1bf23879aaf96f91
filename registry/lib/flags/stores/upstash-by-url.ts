// Lets FLAGS_STORE_URL and FLAGS_STORE_TOKEN name Upstash.

import type { Open } from "./store-by-url";
import { upstashStore } from "./upstash";

export const open: Open = (url, { key, token }) => {
  if (!token) throw new Error("it needs its token in FLAGS_STORE_TOKEN");
  const address = url.replace(/^upstash\+|\?.*/g, "");
  return upstashStore({ url: address, token, key });
};
