import type { Item } from "../item";

export const storeItems: Item[] = [
  {
    name: "flags-redis",
    title: "Redis store",
    description:
      "State in Redis, so that a kill reaches a whole fleet at once.",
    files: [
      "lib/flags/stores/redis.ts",
      "lib/flags/stores/redis-connection.ts",
    ],
    dependencies: ["@redis/client"],
    docs: "Set store: redisStore(url) in flags.config.ts.",
  },
];
