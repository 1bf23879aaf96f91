// PostgreSQL with TLS, and behind PgBouncer in transaction mode without it.

import { execFile, execFileSync } from "node:child_process";
import { chownSync, realpathSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { Client } from "pg";
import { postgresStore } from "@/lib/flags/stores/postgres";
import { freePort, PGBOUNCER, POSTGRES } from "../programs";
import { newCertificate } from "./certificate";
import { newFolder, SECRET, Server, until } from "./server";
import type { Service } from "./service";

export interface PostgresService extends Service {
  /** Runs statements as the superuser, past any pooler. */
  sql(text: string, values?: string[]): Promise<Record<string, unknown>[]>;
}

const urlAt = (port: number): string =>
  `postgres://app:${encodeURIComponent(SECRET)}@localhost:${port}/postgres`;

/** Neither program runs as root, so root hands the folder and the process to nobody. */
function ownerOf(dir: string): { cwd: string; uid?: number; gid?: number } {
  if (process.getuid?.() !== 0) return { cwd: dir };
  const id = (kind: string): number =>
    Number(execFileSync("id", [kind, "nobody"]));
  const [uid, gid] = [id("-u"), id("-g")];
  chownSync(dir, uid, gid);
  return { cwd: dir, uid, gid };
}

export async function startPostgres(): Promise<PostgresService> {
  const program = realpathSync(POSTGRES ?? "postgres");
  const folder = newFolder();
  const owner = ownerOf(folder.dir);
  writeFileSync(join(folder.dir, "password"), SECRET);
  await promisify(execFile)(
    join(dirname(program), "initdb"),
    "-D data -U app -A scram-sha-256 --pwfile password -E UTF8 --no-locale --no-sync".split(
      " ",
    ),
    owner,
  );
  const { cert, key } = await newCertificate(folder.dir, owner);
  const port = await freePort();
  const server = new Server(
    [
      program,
      ...`-D data -F -h 127.0.0.1 -p ${port} -k . --ssl=on`.split(" "),
      `--ssl_cert_file=${cert}`,
      `--ssl_key_file=${key}`,
    ],
    /ready to accept connections/,
    owner,
  );
  await server.start();
  const url = `${urlAt(port)}?sslmode=verify-full&sslrootcert=${encodeURIComponent(cert)}`;

  const sql: PostgresService["sql"] = async (text, values) => {
    const client = new Client(url);
    await client.connect();
    return (await client.query(text, values).finally(() => client.end())).rows;
  };
  return {
    sql,
    env: { FLAGS_STORE_URL: url },
    open: (options) => postgresStore(url, options),
    put: async (text) =>
      void (await sql("update bunting_state set document = $1", [text])),
    empty: async () => void (await sql("drop table if exists bunting_state")),
    stop: () => server.stop("SIGINT"),
    start: () => server.start(),
    async silence() {
      // Each connection has a process of its own, a child of this server.
      const backends = await sql(
        "select pid from pg_stat_activity where usename = 'app' and backend_type = 'client backend' and pid <> pg_backend_pid()",
      );
      const send = (name: NodeJS.Signals): void => {
        server.signal(name);
        for (const { pid } of backends) {
          try {
            process.kill(Number(pid), name);
          } catch {
            // Its client has left meanwhile.
          }
        }
      };
      send("SIGSTOP");
      return () => send("SIGCONT");
    },
    dispose: () => server.stop("SIGQUIT").then(folder.remove),
  };
}

export async function startPgBouncer(): Promise<PostgresService> {
  const postgres = await startPostgres();
  const folder = newFolder();
  const port = await freePort();
  writeFileSync(join(folder.dir, "users"), `"app" "${SECRET}"\n`);
  writeFileSync(
    join(folder.dir, "pgbouncer.ini"),
    `[databases]
* = host=127.0.0.1 port=${new URL(postgres.env.FLAGS_STORE_URL).port}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = ${port}
unix_socket_dir =
auth_type = scram-sha-256
auth_file = users
pool_mode = transaction
default_pool_size = 4
server_round_robin = 1
server_login_retry = 1
`,
  );
  const server = new Server(
    [PGBOUNCER ?? "pgbouncer", "pgbouncer.ini"],
    /process up/,
    ownerOf(folder.dir),
  );
  await server.start();
  const url = urlAt(port);

  async function answers(): Promise<boolean> {
    const client = new Client(url).on("error", () => undefined);
    const asked = client.connect().then(() => client.query("select"));
    return asked.then(Boolean, () => false).finally(() => client.end());
  }
  return {
    ...postgres,
    env: { FLAGS_STORE_URL: url },
    open: (options) => postgresStore(url, options),
    start: () => postgres.start().then(() => until(answers)),
    async silence() {
      server.signal("SIGSTOP");
      return () => server.signal("SIGCONT");
    },
    dispose: () => server.stop().then(folder.remove).then(postgres.dispose),
  };
}
