// Gets the JSON of each schema, and of all that those refer to.

import { existsSync } from "node:fs";
import { basename } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { Library } from "../../codegen/json-schema/node";
import { rootOf, type SchemaFile } from "../../codegen/schemas-module";
import { messageOf } from "../../engine/errors";
import { shown } from "../project/paths";
import { downloadSchema } from "./download";
import { type Entry, readJsonc } from "./entries";

/** Which URLs may be asked: none, those with no copy, or all. */
export type Download = "never" | "missing" | "all";

export class Documents {
  /** The copies that are in use, by URL. */
  readonly copies: Record<string, unknown> = {};
  /** What went wrong without costing a listed schema its JSON. */
  readonly problems: string[] = [];

  constructor(
    private readonly earlier: Record<string, unknown>,
    private readonly download: Download,
    private readonly onRead?: (path: string) => void,
  ) {}

  async read({ key, path, source }: Entry): Promise<SchemaFile> {
    if ("path" in source) return this.fromDisk(source.path, key);
    if ("url" in source) return this.fromUrl(source.url, key);
    const uri = `${pathToFileURL(path).href}?${encodeURIComponent(key)}`;
    return { key, file: `${shown(path)} (${key})`, uri, json: source.json };
  }

  /** A file leads only to other files, and a URL only to others on its own site. */
  async referredToBy(files: SchemaFile[]): Promise<SchemaFile[]> {
    const library = new Library();
    const roots = files.map((file) => rootOf(file, library));
    const tried = new Set<string>();
    const found: SchemaFile[] = [];
    for (const root of roots) {
      for (const uri of root.missingDocuments()) {
        if (tried.has(uri) || siteOf(uri) !== siteOf(root.document.uri ?? ""))
          continue;
        tried.add(uri);
        for (const file of await this.tryReading(uri)) {
          found.push(file);
          roots.push(rootOf(file, library));
        }
      }
    }
    return found;
  }

  /** The `$ref` to one that cannot be had is refused, if anything uses it. */
  private async tryReading(uri: string): Promise<SchemaFile[]> {
    const name = basename(uri).replace(/\..*/, "");
    try {
      if (!uri.startsWith("file:")) return [await this.fromUrl(uri, name)];
      const path = fileURLToPath(uri);
      this.onRead?.(path);
      return existsSync(path) ? [this.fromDisk(path, name)] : [];
    } catch (error) {
      this.problems.push(messageOf(error));
      return [];
    }
  }

  private fromDisk(path: string, key: string): SchemaFile {
    this.onRead?.(path);
    return readSchemaFile(path, key);
  }

  private async fromUrl(address: string, key: string): Promise<SchemaFile> {
    const { href, hash } = new URL(address);
    const url = href.replace(/#.*/, "");
    this.copies[url] ??= await this.copyOf(url);
    // A URL may point into its document, which is then read as one referred to.
    return hash
      ? {
          key,
          file: href,
          uri: `${url}?${encodeURIComponent(hash)}`,
          json: { $ref: href },
        }
      : { key, file: url, uri: url, json: this.copies[url] };
  }

  private async copyOf(url: string): Promise<unknown> {
    const copy = this.earlier[url];
    if (copy !== undefined && this.download !== "all") return copy;
    if (this.download === "never") {
      throw new Error(
        `${url} has not been fetched. Run flags schemas, and commit what it writes.`,
      );
    }
    try {
      return await downloadSchema(url);
    } catch (error) {
      if (copy === undefined) throw error;
      this.problems.push(`${messageOf(error)} Its earlier copy is kept.`);
      return copy;
    }
  }
}

export function readSchemaFile(path: string, key: string): SchemaFile {
  return {
    key,
    file: shown(path),
    uri: pathToFileURL(path).href,
    json: readJsonc(path),
  };
}

function siteOf(uri: string): string {
  const { protocol, host } = new URL(uri);
  return protocol + host;
}
