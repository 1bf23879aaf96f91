// The types of flag that `flags new` can write.

import { UsageError } from "./command";
import {
  readBoolean,
  readInteger,
  readJson,
  readList,
  readNumber,
} from "./values";

export interface FlagType {
  /** The schema, as source. */
  zod: string;
  /** What the schema needs above it, as source. */
  preamble?: string;
  readDefault: (text: string) => unknown;
  /** The default that `--yes` takes, as it would be typed. */
  suggested?: string | undefined;
  /** Every value, where there are few enough to choose from. */
  choices?: string[];
}

export const TYPE_NAMES = [
  "boolean",
  "string",
  "number",
  "integer",
  "enum",
  "tags",
  "json",
] as const;

export type TypeName = (typeof TYPE_NAMES)[number];

export const PLAIN_TYPES: Record<Exclude<TypeName, "enum">, FlagType> = {
  boolean: {
    zod: "z.boolean()",
    readDefault: readBoolean,
    suggested: "false",
    choices: ["false", "true"],
  },
  string: { zod: "z.string()", readDefault: String, suggested: "" },
  number: { zod: "z.number()", readDefault: readNumber },
  integer: { zod: "z.number().int()", readDefault: readInteger },
  tags: { zod: "z.array(z.string())", readDefault: readList, suggested: "" },
  json: {
    zod: "z.record(z.string(), z.unknown())",
    readDefault: readJson,
    suggested: "{}",
  },
};

export function readTypeName(text: string): TypeName {
  const name = TYPE_NAMES.find((known) => known === text.trim().toLowerCase());
  if (name) return name;
  throw new UsageError(
    `"${text}" is no type. Use one of: ${TYPE_NAMES.join(", ")}.`,
  );
}

export function enumType(values: string): FlagType {
  const choices = readList(values);
  if (choices.length === 0 || new Set(choices).size < choices.length) {
    throw new UsageError(
      "An enum needs values that differ, such as light,dark.",
    );
  }
  return {
    zod: `z.enum([${choices.map((choice) => JSON.stringify(choice)).join(", ")}])`,
    choices,
    suggested: choices[0],
    readDefault(text) {
      const choice = [text, text.trim()].find((one) => choices.includes(one));
      if (choice !== undefined) return choice;
      throw new UsageError(
        `"${text}" is none of the values: ${choices.join(", ")}.`,
      );
    },
  };
}

/** A list of an enum's values. With none named, a list of any texts. */
export function tagsType(values: string): FlagType {
  if (readList(values).length === 0) return PLAIN_TYPES.tags;
  const tag = enumType(values);
  return {
    zod: `z.array(${tag.zod})`,
    suggested: "",
    readDefault: (text) => readList(text).map(tag.readDefault),
  };
}

/** A json flag's schema has the shape of its default, as a start to be narrowed by hand. */
export function zodOfJson(value: unknown): string {
  if (Array.isArray(value)) return "z.array(z.unknown())";
  return typeof value === "object" && value
    ? PLAIN_TYPES.json.zod
    : "z.unknown()";
}
