// The table that holds the document. Each step is one statement, which needs no
// session, so that it works through a transaction pooler or an HTTP driver.

import { checkSize, MAX_BYTES } from "../engine/document";
import { messageOf } from "../engine/errors";
import type { Held } from "./digests";

/** Runs one statement with the parameters $1, $2 and so on, and gives its rows. */
export type Query = (
  text: string,
  values: string[],
) => PromiseLike<readonly unknown[]>;

export const CHANNEL = "bunting_state";

const NO_TABLE = "42P01";
const LOST_A_RACE = "40001";

// Worked out each time, so that an edit by hand is seen too.
const DIGEST = "encode(sha256(convert_to(document, 'UTF8')), 'hex')";

// Row-level security keeps out the roles to which a host such as Supabase grants
// every table. Of two writers that create the table at once, one meets a duplicate.
const CREATE = `do $$ begin
  create table bunting_state (key text primary key, document text not null);
  alter table bunting_state enable row level security;
exception when duplicate_table or duplicate_object or unique_violation then null;
end $$`;

const GET = `select digest, size,
  case when digest <> $2 and size <= ${MAX_BYTES} then document end as document,
  row_security_active('bunting_state') and not exists (
    select from pg_policy where polrelid = 'bunting_state'::regclass
  ) as hidden
from (select) as always left join (
  select document, ${DIGEST} as digest, octet_length(document) as size
  from bunting_state where key = $1 limit 1
) as held on true`;

interface Row {
  digest: string | null;
  size: number | null;
  document: string | null;
  hidden: boolean;
}

const announcing = (change: string): string =>
  `with written as (${change} returning key)
select pg_notify('${CHANNEL}', key)::text from written`;

const INSERT = announcing(
  "insert into bunting_state (key, document) values ($1, $2) on conflict do nothing",
);
const UPDATE = announcing(
  `update bunting_state set document = $2 where key = $1 and ${DIGEST} = $3`,
);

export async function getRow(
  query: Query,
  key: string,
  known: string,
): Promise<Held> {
  const [row] = ((await rowsOf(query, GET, [key, known])) ?? []) as Row[];
  if (row?.hidden) {
    throw new Error(
      "row-level security hides the table bunting_state from this role. Connect as its owner, or add a policy",
    );
  }
  function text(): string {
    checkSize(row?.size ?? 0);
    return row?.document ?? "";
  }
  return { digest: row?.digest ?? "", text };
}

export async function swapRow(
  query: Query,
  key: string,
  next: string,
  digest: string,
): Promise<boolean> {
  let rows = digest
    ? await rowsOf(query, UPDATE, [key, next, digest])
    : await rowsOf(query, INSERT, [key, next]);
  if (!rows && !digest) {
    await rowsOf(query, CREATE, []);
    rows = await rowsOf(query, INSERT, [key, next]);
  }
  return Boolean(rows?.length);
}

/** Gives `undefined` if there is no table. */
async function rowsOf(
  query: Query,
  text: string,
  values: string[],
): Promise<readonly unknown[] | undefined> {
  let rows: unknown;
  try {
    rows = await query(text, values);
  } catch (error) {
    if (hasCode(error, NO_TABLE)) return undefined;
    // Where transactions are serializable, that is how a stale write ends.
    if (text !== GET && hasCode(error, LOST_A_RACE)) return [];
    // Some drivers repeat a URL that they cannot use.
    throw new Error(messageOf(causeOf(error)).replace(/:\/\/\S*@/g, "://"));
  }
  if (Array.isArray(rows)) return rows as unknown[];
  throw new Error("its query must give the rows, such as result.rows");
}

/** An ORM wraps the driver's error, or quotes its code. */
function hasCode(error: unknown, code: string): boolean {
  const cause = causeOf(error) as { code?: unknown } | null | undefined;
  return cause?.code === code || messageOf(cause).includes(`\`${code}\``);
}

function causeOf(error: unknown): unknown {
  return error instanceof Error ? (error.cause ?? error) : error;
}
