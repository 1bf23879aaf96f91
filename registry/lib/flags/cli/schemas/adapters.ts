// The targets that schemas can be written for. An app has only the writers that it added.

import { existsSync } from "node:fs";
import { join } from "node:path";
import type { Writer } from "../../codegen/json-schema/code";
import { paths, requireFromApp } from "../project/paths";

export const ADAPTERS = [
  "zod",
  "valibot",
  "arktype",
  "effect",
  "types",
] as const;

export type Adapter = (typeof ADAPTERS)[number];

/** Takes xschema's names too, such as "@xschemadev/valibot". */
export function adapterNamed(text: string): Adapter | undefined {
  const name = text
    .replace(/^@xschema(dev)?\//, "")
    .replace(/^typescript$/, "types");
  return ADAPTERS.find((adapter) => adapter === name);
}

export function noSuchAdapter(text: string): string {
  return `"${text}" is no adapter. Use one of: ${ADAPTERS.join(", ")}.`;
}

export function writerOf(adapter: Adapter): Writer | "types" {
  if (adapter === "types") return adapter;
  const path = join(paths.flags, "codegen/writers", `${adapter}.ts`);
  if (existsSync(path))
    return (requireFromApp(path) as { writer: Writer }).writer;
  throw new Error(
    `The adapter ${adapter} comes with the item flags-codegen-${adapter}. Add that item.`,
  );
}
