// Spells the items out as shadcn's registry.json.

import { readdirSync, readFileSync, statSync } from "node:fs";
import { join, sep } from "node:path";
import { SOURCE } from "../paths";
import { isAmong, type Item, items } from "./items";
import { notesOf } from "./notes";

export interface Manifest {
  $schema: string;
  name: string;
  homepage: string;
  items: (Omit<Item, "files" | "except" | "needs"> & { files: object[] })[];
}

/** Every file below registry/. */
export function sourceFiles(): string[] {
  return readdirSync(SOURCE, { recursive: true, encoding: "utf8" })
    .filter((path) => statSync(join(SOURCE, path)).isFile())
    .map((path) => path.replaceAll(sep, "/"))
    .sort();
}

export function filesOf({ files, except = [] }: Item): string[] {
  return sourceFiles().filter(
    (path) => isAmong(files, path) && !isAmong(except, path),
  );
}

export function manifest(): Manifest {
  return {
    $schema: "https://ui.shadcn.com/schema/registry.json",
    name: "bunting",
    // shadcn asks for one, and the registry has no home but where it is served.
    homepage: "/",
    items: items.map((item) => ({
      ...item,
      type: "registry:block",
      except: undefined,
      needs: undefined,
      docs: notesOf(item),
      files: filesOf(item).map((path) => ({
        path: `registry/${path}`,
        type: typeOf(path),
        target: path
          .replace(/^(lib|components)\//, "@$&")
          .replace(/^scripts\//, "~/$&"),
      })),
    })),
  };
}

/** shadcn rewrites "@/" imports only in a registry:lib, and there it drops the opening comment. */
function typeOf(path: string): string {
  const usesAlias = /from "@\//.test(readFileSync(join(SOURCE, path), "utf8"));
  return usesAlias ? "registry:lib" : "registry:file";
}
