import type { Catalog } from "../catalog";
import { generatedFile } from "../generated-file";
import { clientSections } from "./client";
import { EXPRESS } from "./express";
import { jsonSchemaDocument } from "./json-schema";
import { REACT } from "./react";
import { typescriptSections } from "./typescript";
import { zodSections } from "./zod";

export interface Format {
  fileName: string;
  contentType: string;
  /** The same bytes for the same flags. */
  generate: (catalog: Catalog) => Promise<string>;
}

/** All that `flags types` writes, and that the API serves at /type/<name>. */
export const formats = {
  typescript: source("flags.types.ts", typescriptSections),
  zod: source("flags.zod.ts", zodSections),
  "json-schema": {
    fileName: "flags.schema.json",
    contentType: "application/schema+json",
    generate: jsonSchemaDocument,
  },
  client: source("flags.client.ts", clientSections),
  react: source("flags.react.ts", () => [REACT]),
  express: source("flags.express.ts", () => [EXPRESS]),
} satisfies Record<string, Format>;

export type FormatName = keyof typeof formats;

export function isFormatName(name: string): name is FormatName {
  return Object.hasOwn(formats, name);
}

function source(
  fileName: string,
  sectionsOf: (catalog: Catalog) => string[] | Promise<string[]>,
): Format {
  return {
    fileName,
    contentType: "text/plain; charset=utf-8",
    generate: async (catalog) =>
      generatedFile("types", await sectionsOf(catalog)),
  };
}
