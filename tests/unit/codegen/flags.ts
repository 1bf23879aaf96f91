import type { z } from "zod";
import { catalogOf, type Catalog } from "@/lib/flags/codegen/catalog";
import type { AnyFlag } from "@/lib/flags/engine/definition";

export function flag(
  key: string,
  schema: z.ZodType,
  defaultValue: unknown,
  more: Partial<AnyFlag> = {},
): AnyFlag {
  return { key, schema, defaultValue, ...more };
}

export function catalog(...flags: AnyFlag[]): Catalog {
  return catalogOf(flags, [], "all");
}
