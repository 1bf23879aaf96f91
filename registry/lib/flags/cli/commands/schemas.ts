import { applyChanges } from "../changes";
import { defineCommand, UsageError, WRITES } from "../command";
import { styled } from "../project/generated";
import { shown } from "../project/paths";
import {
  ADAPTERS,
  type Adapter,
  adapterNamed,
  noSuchAdapter,
} from "../schemas/adapters";
import {
  type Conversion,
  convertSchemas,
  SCHEMAS_MODULE,
} from "../schemas/convert";
import type { Download } from "../schemas/documents";
import { SCHEMAS_FOLDER } from "../schemas/entries";
import { lockChanges } from "../schemas/lock";
import { watch } from "../schemas/watch";

export const command = defineCommand({
  operands: [],
  options: {
    adapter: {
      takes: "<name>",
      help: `For the schemas in the folder, and remembered: ${ADAPTERS.join(", ")}`,
    },
    watch: { help: "Run again whenever a schema changes" },
    update: { help: "Fetch every URL again" },
    ...WRITES,
  },
  run(given) {
    const adapter =
      given.adapter === undefined ? undefined : readAdapter(given.adapter);
    let download: Download = given.update ? "all" : "missing";

    async function generate(onRead?: (path: string) => void): Promise<number> {
      const converted = await convertSchemas({ adapter, download, onRead });
      download = "missing";
      if (converted) return write(converted, given);
      throw new Error(
        `There are no schemas. Put them at ${shown(SCHEMAS_FOLDER)}/<namespace>/<Id>.schema.json, or list them in a <namespace>.xschema.jsonc.`,
      );
    }

    if (!given.watch) return generate();
    console.log("Watching the schemas. Press Ctrl-C to stop.");
    return watch(generate);
  },
});

function readAdapter(text: string): Adapter {
  const adapter = adapterNamed(text);
  if (adapter) return adapter;
  throw new UsageError(noSuchAdapter(text));
}

async function write(
  { source, isStale, lock, omissions, warnings, problems }: Conversion,
  given: { "dry-run"?: boolean },
): Promise<number> {
  const changes = await lockChanges(lock);
  if (isStale) changes.push(await styled(SCHEMAS_MODULE, source));
  if (changes.length > 0) applyChanges(changes, given);
  if (!isStale) console.log(`✔ ${shown(SCHEMAS_MODULE)} is up to date`);

  for (const warning of warnings) console.error(`⚠ ${printable(warning)}`);
  const failures = [
    ...problems,
    ...omissions.map(({ key, reason }) => `"${key}" is left out: ${reason}`),
  ];
  for (const failure of failures) console.error(`✖ ${printable(failure)}`);
  return failures.length > 0 ? 1 : 0;
}

/** A downloaded schema's names must not drive the terminal. */
function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, " ");
}
