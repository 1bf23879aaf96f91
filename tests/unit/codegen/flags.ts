import { catalogOf, type Catalog } from "@/lib/flags/codegen/catalog";
import type { AnyFlag } from "@/lib/flags/engine/definition";

export function flag(
  key: string,
  schema: AnyFlag["schema"],
  defaultValue: unknown,
  more: Partial<AnyFlag> = {},
): AnyFlag {
  return { key, schema, defaultValue, ...more };
}

export function catalog(...flags: AnyFlag[]): Catalog {
  return catalogOf(flags, [], "all");
}
