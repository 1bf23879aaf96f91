// The outside programs that tests and benchmarks use, and ports for them.

import { once } from "node:events";
import { existsSync, readdirSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { delimiter, join } from "node:path";

const DEBIAN_POSTGRES = "/usr/lib/postgresql";

function findProgram(...names: string[]): string | undefined {
  const folders = [
    ...(process.env.PATH?.split(delimiter) ?? []),
    // Debian keeps these off a user's PATH.
    "/usr/sbin",
    ...(existsSync(DEBIAN_POSTGRES) ? readdirSync(DEBIAN_POSTGRES) : []).map(
      (version) => join(DEBIAN_POSTGRES, version, "bin"),
    ),
  ];
  return names
    .flatMap((name) => folders.map((folder) => join(folder, name)))
    .find(existsSync);
}

export const CHROMIUM =
  process.env.CHROMIUM_PATH ??
  findProgram("chromium", "chromium-browser", "google-chrome");
export const REDIS = findProgram("redis-server");
export const POSTGRES = findProgram("postgres");
export const PGBOUNCER = findProgram("pgbouncer");
export const OPENSSL = findProgram("openssl");
export const NGINX = findProgram("nginx");
export const TMUX = findProgram("tmux");

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}
