// Joins the generators to the CLI: the schemas on disk, `flags new --schema`
// and their part of `flags check`.

import { basename, resolve } from "node:path";
import { catalogOf } from "../codegen/catalog";
import { inlineSchema } from "../codegen/schemas-module";
import { messageOf } from "../engine/errors";
import type { Schema } from "../engine/schema";
import { isRecord, parse } from "../engine/values";
import type { Codegen } from "./add-ons";
import { type Finding, placeOf } from "./check/finding";
import type { FlagType } from "./flag-types";
import type { FlagFile } from "./project/flags";
import { evaluate } from "./project/loader";
import { paths, shown } from "./project/paths";
import { convertSchemas, SCHEMAS_MODULE } from "./schemas/convert";
import { Documents, readSchemaFile } from "./schemas/documents";
import { findEntries } from "./schemas/entries";
import { readLock } from "./schemas/lock";
import { nonJsonTypeIn } from "./state/json-schema";
import { readValueOf } from "./values";

export const codegen: Codegen = {
  flagTypeOf,
  findings: async ({ flags }) => [
    ...flags.flatMap(typeFindings),
    ...(await schemaFindings()),
  ],
};

async function flagTypeOf(path: string): Promise<FlagType> {
  const file = readSchemaFile(
    resolve(path),
    basename(path).replace(/\..*/, ""),
  );
  const documents = new Documents(readLock().copies, "never");
  const known = await Promise.all(
    findEntries().entries.map((entry) => documents.read(entry).catch(() => [])),
  );
  const others = [file, ...known.flat()];
  others.push(...(await documents.referredToBy(others)));

  const { zod, declarations, warnings } = inlineSchema(file, others);
  for (const warning of warnings) console.error(`⚠ ${warning}`);
  const preamble = declarations.join("\n\n");
  const { schema } = await evaluate(
    paths.registry,
    `import { z } from "zod";\n${preamble}\nexport const schema = ${zod};`,
  );
  const flag = {
    key: file.file,
    schema: schema as Schema,
    defaultValue: undefined,
  };
  const suggested = [
    isRecord(file.json) ? file.json.default : undefined,
    {},
  ].find((value) => value !== undefined && parse(flag, value).ok);
  return {
    zod,
    preamble,
    suggested: JSON.stringify(suggested),
    readDefault: (text) => readValueOf(flag, text),
  };
}

/** Browsers get a public flag as JSON, which must be able to hold its type. */
function typeFindings({ key, path, definition }: FlagFile): Finding[] {
  const { client, defaultValue } = definition;
  // Declaring what `serialize` sends is optional.
  if (!client?.public || (client.serialize && !client.schema)) return [];
  // These two faults have checks of their own.
  if (!client.serialize && nonJsonTypeIn(definition)) return [];
  if (!parse(definition, defaultValue).ok) return [];

  const [entry] = catalogOf([definition], [key], "public");
  if (!entry?.problem) return [];
  const detail = `${entry.problem}.`;
  const heading = "Public flags that other services cannot type";
  return [{ heading, subject: key, detail, ...placeOf(path, "schema") }];
}

async function schemaFindings(): Promise<Finding[]> {
  const heading = "Schemas that cannot be converted";
  const place = {
    subject: shown(SCHEMAS_MODULE),
    path: SCHEMAS_MODULE,
    line: 1,
  };
  try {
    const { isStale, omissions = [] } =
      (await convertSchemas({ download: "never" })) ?? {};
    const stale = {
      heading: "Stale schemas",
      detail: "run flags schemas.",
      ...place,
    };
    return [
      ...omissions.map(({ key, path, reason }) => ({
        heading,
        subject: key,
        detail: reason,
        path,
        line: 1,
      })),
      ...(isStale ? [stale] : []),
    ];
  } catch (error) {
    return [{ heading, detail: messageOf(error), ...place }];
  }
}
