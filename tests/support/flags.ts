import { z } from "zod";
import type { AnyFlag } from "@/lib/flags/engine/definition";
import type { FlagDefinition } from "@/lib/flags/kit";

/** A boolean that defaults to false, unless the fields say otherwise. */
export function flag(
  key: string,
  fields: Partial<FlagDefinition> = {},
): AnyFlag {
  return { key, schema: z.boolean(), defaultValue: false, ...fields };
}

export const never = () => new Promise<never>(() => {});

export function fail(message: string): never {
  throw new Error(message);
}
