// Joins the generators to the CLI: the schemas on disk, `flags new --schema`
// and their part of `flags check`.

import { existsSync, readdirSync, readFileSync } from "node:fs";
import { basename, join, resolve, sep } from "node:path";
import { catalogOf } from "../codegen/catalog";
import { isCurrent } from "../codegen/generated-file";
import { parseJsonc } from "../codegen/jsonc";
import {
  inlineSchema,
  type SchemaFile,
  schemasModule,
} from "../codegen/schemas-module";
import { messageOf } from "../engine/errors";
import { parse } from "../engine/values";
import type { Codegen } from "./add-ons";
import { type Finding, placeOf } from "./check/finding";
import type { FlagType } from "./flag-types";
import type { FlagFile } from "./project/flags";
import { paths, shown } from "./project/paths";
import { readText } from "./project/text-files";
import { nonJsonTypeIn } from "./state/json-schema";
import { readValueOf } from "./values";

export const SCHEMAS_FOLDER = join(paths.flags, "schemas");
export const SCHEMAS_MODULE = join(paths.flags, "schemas.gen.ts");

const SUFFIX = /\.schema\.jsonc?$/;

/** A schema that is not in schemas.gen.ts. */
interface Omission {
  key: string;
  path: string;
  reason: string;
}

export const codegen: Codegen = {
  flagTypeOf,
  findings: async ({ flags }) => [
    ...flags.flatMap(typeFindings),
    ...(await schemaFindings()),
  ],
};

/** What schemas.gen.ts should hold, unless the app has no use for one. */
export async function convertSchemas(): Promise<
  { source: string; isStale: boolean; omissions: Omission[] } | undefined
> {
  const { files, omissions } = readSchemas();
  const written = readText(SCHEMAS_MODULE);
  if (files.length + omissions.length === 0 && !written) return undefined;

  const { source, refusals } = await schemasModule(files);
  for (const { key, file } of files) {
    const reason = refusals.get(key);
    if (reason) omissions.push({ key, path: join(paths.root, file), reason });
  }
  return { source, isStale: !isCurrent(written, source), omissions };
}

function readSchemas(): { files: SchemaFile[]; omissions: Omission[] } {
  const files: SchemaFile[] = [];
  const omissions: Omission[] = [];
  const names = existsSync(SCHEMAS_FOLDER)
    ? readdirSync(SCHEMAS_FOLDER, { recursive: true, encoding: "utf8" })
    : [];

  for (const name of names.map((one) => one.replaceAll(sep, "/")).sort()) {
    if (!SUFFIX.test(name)) continue;
    const path = join(SCHEMAS_FOLDER, name);
    const key = name.replace(SUFFIX, "").replace(/\/(?=[^/]*$)/, ":");
    try {
      if (!name.includes("/")) {
        throw new Error(
          `${shown(path)} has no namespace. Move it into a folder.`,
        );
      }
      if (files.some((file) => file.key === key)) {
        throw new Error(
          `${shown(path)} has a twin in .json. Keep one of them.`,
        );
      }
      files.push(readSchema(path, key));
    } catch (error) {
      omissions.push({ key, path, reason: messageOf(error) });
    }
  }
  return { files, omissions };
}

function readSchema(path: string, key: string): SchemaFile {
  const file = shown(path);
  try {
    return { key, file, json: parseJsonc(readFileSync(path, "utf8")) };
  } catch (error) {
    throw new Error(`${file} cannot be read as JSON (${messageOf(error)}).`);
  }
}

async function flagTypeOf(path: string): Promise<FlagType> {
  const file = readSchema(resolve(path), basename(path).replace(/\..*/, ""));
  const others = readSchemas().files.filter(
    (other) => other.file !== file.file,
  );
  const { zod, declarations, schema } = inlineSchema(file, others);
  const flag = { key: file.file, schema, defaultValue: undefined };
  const suggested = [Object(file.json).default, {}].find(
    (value) => value !== undefined && parse(flag, value).ok,
  );
  return {
    zod,
    preamble: declarations.join("\n\n"),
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
  const detail = `${entry.problem}. What it sends needs a Zod 4 schema of plain JSON: see client.serialize and client.schema.`;
  const heading = "Public flags that other services cannot type";
  return [{ heading, subject: key, detail, ...placeOf(path, "schema") }];
}

async function schemaFindings(): Promise<Finding[]> {
  const { isStale, omissions = [] } = (await convertSchemas()) ?? {};
  const findings = omissions.map(({ key, path, reason }) => ({
    heading: "Schemas that cannot be converted",
    subject: key,
    detail: reason,
    path,
    line: 1,
  }));
  if (isStale) {
    findings.push({
      heading: "Stale schemas",
      subject: shown(SCHEMAS_MODULE),
      detail: "run flags schemas.",
      path: SCHEMAS_MODULE,
      line: 1,
    });
  }
  return findings;
}
