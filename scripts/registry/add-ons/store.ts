import type { Item } from "../item";

const inStores = (...names: string[]): string[] =>
  names.map((name) => `lib/flags/stores/${name}.ts`);

// An app has one store, so each item brings the few files that it shares with another.
export const storeItems: Item[] = [
  {
    name: "flags-redis",
    title: "Redis store",
    description:
      "State in Redis, so that a kill reaches a whole fleet at once.",
    files: inStores(
      ...["redis", "redis-by-url", "redis-connection", "redis-scripts"],
      ...["digests", "reconnecting"],
    ),
    dependencies: ["@redis/client"],
    docs: "Set FLAGS_STORE_URL=redis://…, or store: redisStore(url) in flags.config.ts.",
  },
  {
    name: "flags-postgres",
    title: "PostgreSQL store",
    description: "State in a table of the database that you already have.",
    files: inStores(
      ...["postgres", "postgres-by-url", "postgres-connection"],
      ...["postgres-table", "digests", "reconnecting"],
    ),
    dependencies: ["pg"],
    devDependencies: ["@types/pg"],
    docs: "Set FLAGS_STORE_URL=postgres://…, or store: postgresStore(url) in flags.config.ts. The first flags apply creates the table.",
  },
  {
    name: "flags-upstash",
    title: "Upstash store",
    description:
      "State in Redis over HTTP, for serverless hosts and the Edge runtime.",
    files: inStores("upstash", "upstash-by-url", "redis-scripts", "digests"),
    docs: "Set FLAGS_STORE_URL to the REST URL and FLAGS_STORE_TOKEN to its token, or store: upstashStore({ url, token }) in flags.config.ts.",
  },
];
