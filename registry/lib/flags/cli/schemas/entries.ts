// Which schemas the app wants: those in the folder, and those that config files list.

import { existsSync, readdirSync } from "node:fs";
import { basename, dirname, join, resolve, sep } from "node:path";
import { z } from "zod/v4";
import { parseJsonc } from "../../codegen/jsonc";
import { messageOf } from "../../engine/errors";
import { readInputFile } from "../input-file";
import { paths, shown } from "../project/paths";
import { filesIn } from "../uses/gitignore";
import { type Adapter, adapterNamed, noSuchAdapter } from "./adapters";

export const SCHEMAS_FOLDER = join(paths.flags, "schemas");

const SUFFIX = /\.schema\.jsonc?$/;
const CONFIG_SUFFIX = /\.xschema\.jsonc?$/;

export interface Entry {
  /** Such as "user:Profile". */
  key: string;
  /** The file that asks for it. */
  path: string;
  /** With none, it is in the folder, and has the folder's. */
  adapter?: Adapter;
  source: { path: string } | { url: string } | { json: unknown };
}

/** A schema that is not in schemas.gen.ts. */
export interface Omission {
  key: string;
  path: string;
  reason: string;
}

const word = z.string().regex(/^[^:]+$/, "expected a name with no colon");
const listedSchema = z.looseObject({
  id: word,
  sourceType: z.enum(["file", "url", "json"]).optional(),
  source: z.unknown(),
  adapter: z.string().default("zod"),
});
const configSchema = z.looseObject({
  namespace: word.optional(),
  schemas: z.array(listedSchema),
});

type Listed = z.infer<typeof listedSchema>;
type Config = z.infer<typeof configSchema>;

/** The files that say which schemas there are. */
export function entryFiles(): { inFolder: string[]; configs: string[] } {
  const names = existsSync(SCHEMAS_FOLDER)
    ? readdirSync(SCHEMAS_FOLDER, { recursive: true, encoding: "utf8" })
    : [];
  return {
    inFolder: inOrder(names.filter((name) => SUFFIX.test(name))),
    configs: inOrder(
      filesIn(paths.root).filter((path) => CONFIG_SUFFIX.test(path)),
    ),
  };
}

export function findEntries(): {
  entries: Entry[];
  omissions: Omission[];
  warnings: string[];
} {
  const { inFolder, configs } = entryFiles();
  const entries: Entry[] = [];
  const omissions: Omission[] = [];
  const warnings: string[] = [];

  function add(
    key: string,
    path: string,
    read: () => Omit<Entry, "key" | "path">,
  ): void {
    try {
      const rival = entries.find((entry) => entry.key === key);
      if (rival && path === `${rival.path}c` && SUFFIX.test(path)) {
        throw new Error("has a twin in .json. Keep one of them.");
      }
      if (rival)
        throw new Error(
          `gives it a key that ${shown(rival.path)} has taken. Rename one.`,
        );
      entries.push({ key, path, ...read() });
    } catch (error) {
      omissions.push({
        key,
        path,
        reason: `${shown(path)} ${messageOf(error)}`,
      });
    }
  }

  for (const name of inFolder) {
    const path = join(SCHEMAS_FOLDER, name);
    add(name.replace(SUFFIX, "").replace(/\/(?=[^/]*$)/, ":"), path, () => {
      if (name.includes("/")) return { source: { path } };
      throw new Error("has no namespace. Move it into a folder.");
    });
  }
  for (const path of configs) {
    const config = readConfig(path);
    const { namespace = basename(path).replace(CONFIG_SUFFIX, ""), schemas } =
      config;
    for (const pointer of strayKeysOf(config)) {
      warnings.push(
        `${shown(path)}#/${pointer} is no setting, and is ignored.`,
      );
    }
    for (const listed of schemas) {
      add(`${namespace}:${listed.id}`, path, () => entryOf(listed, path));
    }
  }
  return { entries, omissions, warnings };
}

export function readJsonc(path: string): unknown {
  const text = readInputFile(path, shown(path));
  try {
    return parseJsonc(text);
  } catch (error) {
    throw new Error(
      `${shown(path)} cannot be read as JSON (${messageOf(error)}).`,
    );
  }
}

/** A broken one stops everything: going on would drop its schemas, and their copies. */
function readConfig(path: string): Config {
  const { data, error } = configSchema.safeParse(readJsonc(path));
  if (data) return data;
  const [issue] = error.issues;
  throw new Error(
    `${shown(path)}#/${issue?.path.join("/")} is malformed (${issue?.message}). An entry has an id, a sourceType, a source and an adapter.`,
  );
}

/** Such as "adaptor", which would otherwise give Zod with no word. */
function strayKeysOf(config: Config): string[] {
  const strayIn = (json: object, { shape }: z.ZodObject): string[] =>
    Object.keys(json).filter((key) => !(key in shape || key.startsWith("$")));
  return [
    ...strayIn(config, configSchema),
    ...config.schemas.flatMap((listed, index) =>
      strayIn(listed, listedSchema).map((key) => `schemas/${index}/${key}`),
    ),
  ];
}

function entryOf(
  listed: Listed,
  config: string,
): Pick<Entry, "adapter" | "source"> {
  const adapter = adapterNamed(listed.adapter);
  if (!adapter)
    throw new Error(`cannot have it: ${noSuchAdapter(listed.adapter)}`);

  const { source } = listed;
  const isText = typeof source === "string";
  const isUrl = isText && /^https?:\/\//i.test(source) && URL.canParse(source);
  const type = isUrl ? "url" : isText ? "file" : "json";
  if (listed.sourceType && listed.sourceType !== type) {
    const wanted = {
      file: "a path",
      url: "an http or https URL",
      json: "the schema itself",
    };
    throw new Error(
      `has the sourceType "${listed.sourceType}", so its source must be ${wanted[listed.sourceType]}.`,
    );
  }
  if (!isText) return { adapter, source: { json: source } };
  if (!isUrl)
    return { adapter, source: { path: resolve(dirname(config), source) } };
  const { username, password } = new URL(source);
  if (username || password) {
    throw new Error(
      "has a password in its URL, which would be committed. Save the schema as a file.",
    );
  }
  return { adapter, source: { url: source } };
}

/** The same order on every system. */
function inOrder(files: string[]): string[] {
  return files.map((file) => file.replaceAll(sep, "/")).sort();
}
