import { setTimeout as sleep } from "node:timers/promises";
import { inspect } from "node:util";
import { describe, test } from "vitest";
import { z } from "zod";
import { DATABASES, HAS_DATABASES } from "../../../scripts/databases/all";
import { flag } from "../../support/flags";
import { loadRuntime, stateText } from "../../support/runtime";
import { eventually, replace } from "../../support/stores";

const FLAGS = [
  flag("feature", { defaultValue: true }),
  flag("limit", { schema: z.number(), defaultValue: 0 }),
];

// The mocks behind loadRuntime are shared, so the tests take turns to load.
let loading: Promise<unknown> = Promise.resolve();
function processOn(service, pollMs) {
  const store = { ...service.open({ pollMs }), name: crypto.randomUUID() };
  const config = { store, timeoutMs: 30_000 };
  const loaded = loading.then(async () => ({
    ...(await loadRuntime(FLAGS, { config })),
    client: await (await import("@/lib/flags/live")).openFlags(),
  }));
  loading = loaded;
  return loaded;
}

describe.skipIf(!HAS_DATABASES)(
  "stopped, emptied and cut off under load",
  () => {
    test.concurrent.for(DATABASES)(
      "$name fails no request, holds the kill, and brings later changes",
      { timeout: 300_000 },
      async ({ start, pushes }, { expect, onTestFinished }) => {
        const service = await start();
        onTestFinished(() => service.dispose());
        async function publish(value) {
          const writer = service.open();
          const rules = { feature: { enabled: false }, limit: { value } };
          await replace(writer, stateText(rules)).finally(() =>
            writer.close?.(),
          );
        }
        await publish(1);
        const polling = await processOn(service, 200);
        // This one would not poll in time, so it shows that listening is taken up again.
        const all = pushes
          ? [polling, await processOn(service, 600_000)]
          : [polling];

        const served = new Set();
        let isOver = false;
        const load = all.map(async ({ getFlag, client }) => {
          for (; !isOver; await sleep(5))
            served.add(await getFlag("feature").catch(String));
          client.close();
        });
        onTestFinished(() => void (isOver = true));
        const reported = (words) =>
          eventually(() =>
            expect(polling.errors.at(-1)?.message).toMatch(words),
          );
        async function expectToArrive(value) {
          await publish(value);
          for (const { getFlag } of all)
            await eventually(async () =>
              expect(await getFlag("limit")).toBe(value),
            );
        }

        await service.stop();
        await reported(/The last good state stays in force/);
        await service.start();
        await expectToArrive(2);

        await service.empty();
        await reported(/it is empty/);
        await expectToArrive(3);

        const resume = await service.silence();
        await reported(/no answer within 5000 ms/).finally(resume);
        await expectToArrive(4);

        isOver = true;
        await Promise.all(load);
        expect([...served]).toEqual([false]);
        const errors = all.flatMap(({ errors }) => errors);
        expect(inspect(errors, { depth: 6 })).not.toContain("s3same");
      },
    );
  },
);
