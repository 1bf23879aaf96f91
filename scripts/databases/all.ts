// Each kind of backend that a store of ours can write to.

import { OPENSSL, PGBOUNCER, POSTGRES, REDIS } from "../programs";
import { startPgBouncer, startPostgres } from "./postgres";
import { startCluster, startRedis, startRedisWithTls } from "./redis";
import type { Service } from "./service";
import { startUpstash } from "./upstash";

export interface Kind {
  name: string;
  start: () => Promise<Service>;
  /** Whether a change is announced. If not, it arrives by polling. */
  pushes: boolean;
}

export const HAS_DATABASES = [REDIS, POSTGRES, PGBOUNCER, OPENSSL].every(
  Boolean,
);

export const DATABASES: Kind[] = [
  { name: "Redis", start: startRedis, pushes: true },
  { name: "Redis with TLS", start: startRedisWithTls, pushes: true },
  { name: "Redis Cluster", start: startCluster, pushes: true },
  { name: "PostgreSQL", start: startPostgres, pushes: true },
  { name: "PgBouncer", start: startPgBouncer, pushes: false },
  { name: "Upstash's API", start: startUpstash, pushes: false },
];
