import { Client } from "pg";
import {
  afterAll,
  beforeAll,
  beforeEach,
  describe,
  expect,
  onTestFinished,
  test,
  vi,
} from "vitest";
import { readStore } from "@/lib/flags/engine/store";
import { postgresStore } from "@/lib/flags/stores/postgres";
import {
  startPgBouncer,
  startPostgres,
} from "../../../scripts/databases/postgres";
import { PGBOUNCER, POSTGRES } from "../../../scripts/programs";
import { relayTo } from "../../support/relay";
import { closing, eventually, replace } from "../../support/stores";

const open = (source, options?) => closing(postgresStore(source, options));

describe.skipIf(!POSTGRES)("PostgreSQL", () => {
  let postgres, url, sql;
  beforeAll(async () => {
    postgres = await startPostgres();
    ({ sql } = postgres);
    url = postgres.env.FLAGS_STORE_URL;
    await sql("create role anon login password 'pw'");
  });
  beforeEach(() => postgres.empty());
  afterAll(() => postgres?.dispose());
  const asAnon = () => url.replace(/app:.*@/, "anon:pw@");

  test("reading creates nothing, and the first write creates the table", async () => {
    const table = () =>
      sql("select to_regclass('bunting_state')::text as name");
    await readStore(open(url));
    expect(await table()).toEqual([{ name: null }]);
    await replace(open(url), "one");
    expect(await table()).toEqual([{ name: "bunting_state" }]);
  });

  test("a role that is granted every table, as on Supabase, can neither read nor change it", async () => {
    await replace(open(url), "one");
    await sql("grant all on bunting_state to anon");
    const anon = new Client(asAnon());
    await anon.connect();
    onTestFinished(() => anon.end());
    expect((await anon.query("select * from bunting_state")).rows).toEqual([]);
    await anon.query("update bunting_state set document = 'theirs'");
    await anon.query("delete from bunting_state");
    expect(await readStore(open(url))).toBe("one");
  });

  test("a second role is told why it sees nothing, and reads once it has a policy", async () => {
    await replace(open(url), "one");
    await sql("grant select on bunting_state to anon");
    const store = open(asAnon());
    await expect(readStore(store)).rejects.toThrow(
      "Connect as its owner, or add a policy",
    );
    await sql(
      "create policy reads on bunting_state for select to anon using (true)",
    );
    expect(await readStore(store)).toBe("one");
  });

  test("a second role writes once it has a policy for that too", async () => {
    await replace(open(url), "one");
    await sql(`grant select, insert, update on bunting_state to anon;
      create policy reads on bunting_state for select to anon using (true)`);
    const store = open(asAnon());
    expect(await store.write("two", "one")).toBe(false);
    await sql("create policy writes on bunting_state to anon using (true)");
    expect(await store.write("two", "one")).toBe(true);
    await sql("delete from bunting_state");
    expect(await store.write("three", undefined)).toBe(true);
  });

  test("a role that may not create the table is told so", async () => {
    await sql("revoke create on schema public from public");
    await expect(replace(open(asAnon()), "one")).rejects.toThrow(
      "permission denied for schema public",
    );
  });

  test("each key has a document of its own", async () => {
    const [shop, blog] = [
      open(url, { key: "sh'op" }),
      open(url, { key: "blog" }),
    ];
    await replace(shop, "one");
    await replace(blog, "two");
    expect([await readStore(shop), await readStore(blog)]).toEqual([
      "one",
      "two",
    ]);
  });

  test("an unchanged poll does not move the document", async () => {
    const relay = await relayTo(url);
    const store = open(relay.url);
    await replace(store, "x".repeat(1_000_000));
    await readStore(store);
    relay.bytes = 0;
    expect(await readStore(store)).toHaveLength(1_000_000);
    expect(relay.bytes).toBeLessThan(500);
  });

  test("a connection that the network forgot is given up, and the next one listens", async () => {
    const relay = await relayTo(url);
    const store = open(relay.url);
    await replace(store, "one");
    relay.forget();
    await expect(store.read(AbortSignal.timeout(200))).rejects.toThrow();
    expect(await readStore(store)).toBe("one");
    const onChange = vi.fn();
    store.watch(onChange);
    await replace(open(url), "two");
    await eventually(() => expect(onChange).toHaveBeenCalled());
  });

  test("where transactions are serializable, the loser of a race is told to try again", async () => {
    const strict = `${url}&options=${encodeURIComponent("-c default_transaction_isolation=serializable")}`;
    const store = open(strict);
    await replace(store, "one");
    const rival = new Client(url);
    await rival.connect();
    onTestFinished(() => rival.end());
    await rival.query("begin; update bunting_state set document = 'theirs'");
    const written = store.write("ours", "one");
    await eventually(async () =>
      expect(await sql("select from pg_locks where not granted")).toHaveLength(
        1,
      ),
    );
    await rival.query("commit");
    expect(await written).toBe(false);
  });

  test("a wrong password is named, and not repeated", async () => {
    await expect(readStore(open(url.replace("hush", "wrong")))).rejects.toThrow(
      /^password authentication failed for user "app"$/,
    );
  });

  test("through an ORM that wraps errors, it still finds that there is no table", async () => {
    const query = (text, values) =>
      sql(text, values).catch((cause) => {
        throw new Error(`Failed query: ${text}`, { cause });
      });
    const store = open({ query });
    await replace(store, "one");
    expect(await readStore(store)).toBe("one");
  });
});

test("a query that gives a result in place of its rows is told what to give", async () => {
  const store = open({ query: async () => ({ rows: [] }) });
  await expect(readStore(store)).rejects.toThrow("such as result.rows");
});

test.skipIf(!POSTGRES || !PGBOUNCER)(
  "behind PgBouncer, it leaves the app's other clients at work",
  async () => {
    const pooler = await startPgBouncer();
    onTestFinished(pooler.dispose);
    const store = closing(pooler.open());
    const app = new Client(pooler.env.FLAGS_STORE_URL);
    await app.connect();
    for (const text of ["one", "two", "three"]) {
      await replace(store, text);
      expect(
        (await app.query("select document from bunting_state")).rows,
      ).toEqual([{ document: text }]);
    }
    await app.end();
  },
);
