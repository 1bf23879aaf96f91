// Binds control to this app: its environment, its store, its flags and its hooks.

import { after } from "next/server";
import {
  changeStore,
  type Deployment,
  type Overview,
  readOverview,
} from "../control/direct";
import type { Edit } from "../control/edits";
import type { Publication, Writer } from "../control/publish";
import { within } from "../engine/deadline";
import { callHook, FlagError, messageOf } from "../engine/errors";
import type { HistoryEntry } from "../engine/state";
import config from "../flags.config";
import { engine, freshen, report } from "../server/app-engine";
import { nextjs } from "../server/next";

const { store, environment, bundled, timeoutMs } = engine.options;

/** Why no change can be published from here, if none can. */
export function storeObstacle(): string | undefined {
  if (!store)
    return "This app has no store, so flags change only with a deploy. Set FLAGS_STORE_URL, or store in flags.config.ts.";
  return store.write
    ? undefined
    : `${store.name} is read-only. Upload flags.state.json there yourself.`;
}

/** Asks the store itself. While that is down, this gives what the process last had. */
export async function currentOverview(): Promise<{
  overview: Overview;
  trouble?: string;
}> {
  await freshen();
  try {
    return { overview: await readOverview({ ...deployment(), store }) };
  } catch (error) {
    return {
      overview: await readOverview(deployment()),
      trouble: messageOf(error),
    };
  }
}

export async function publishEdit(
  edit: Edit,
  author: Pick<Writer, "by" | "via" | "reason">,
  options: { stamp?: string | undefined; dryRun?: boolean } = {},
): Promise<Publication> {
  const obstacle = storeObstacle();
  if (!store || obstacle) throw new Error(obstacle);
  await freshen();
  const publication = await changeStore(
    {
      ...deployment(),
      ...author,
      store,
      catalog: () => ({
        flag: (key) => engine.plan.byKey.get(key)?.definition,
        attributes: config.attributes,
      }),
      // There it holds up no reply, the host stays awake for it, and it may revalidate.
      onChange: (entry) => after(() => notify(entry)),
      warn: (message) => report(new FlagError("store", message)),
    },
    edit,
    options,
  );
  if (!options.dryRun) await catchUp();
  return publication;
}

function deployment(): Deployment {
  return { environment, bundled, followed: engine.follower?.state };
}

/** This process serves the change at once, even to a page that `onChange` revalidates. */
async function catchUp(): Promise<void> {
  const reading = (await nextjs)?.outsideRequest(() =>
    engine.follower?.refresh(),
  );
  if (reading) await within(timeoutMs, reading, () => undefined);
}

function notify(entry: HistoryEntry): Promise<void> {
  return callHook(
    () => config.onChange?.(entry),
    (cause) => {
      const message = `onChange failed: ${messageOf(cause)}`;
      report(new FlagError("hook", message, { key: entry.key, cause }));
    },
  );
}
