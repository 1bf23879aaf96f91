// What an app has declared that rules may target, as data.

import { ID_PATHS } from "../engine/operators";
import type { Schema } from "../engine/schema";
import { type Shape, shapeOf } from "../engine/shape";

/** The `attributes` of flags.config.ts. */
export type Declared = Record<string, Schema> | undefined;

export interface Attribute {
  path: string;
  /** Of a list, its elements' type. With none, the schema does not tell. */
  type: "string" | "number" | "boolean" | "time" | "id" | undefined;
  isList: boolean;
  /** Every value that it may have, where those are few. */
  choices: unknown[] | undefined;
  schema: Schema | undefined;
}

const TYPES = new Map<unknown, Attribute["type"]>([
  ["string", "string"],
  ["number", "number"],
  ["integer", "number"],
  ["boolean", "boolean"],
  ["date", "time"],
]);

/** `user.id` and `workspace.id` come first, and need no declaration. */
export function attributesOf(declared: Declared): Attribute[] {
  const ids = ID_PATHS.map((path): Attribute => ({
    path,
    type: "id",
    isList: false,
    choices: undefined,
    schema: undefined,
  }));
  const others = Object.entries(declared ?? {})
    .filter(([path]) => !ID_PATHS.includes(path))
    .map(([path, schema]): Attribute => {
      const shape = shapeOf(schema);
      const isList = shape.type === "array";
      return { path, isList, schema, ...typeOf(isList ? shape.item : shape) };
    });
  return [...ids, ...others];
}

function typeOf(shape: Shape | undefined): Pick<Attribute, "type" | "choices"> {
  const choices = shape?.literals?.filter(
    (value) => value !== null && value !== undefined,
  );
  const types = new Set(choices?.map((value) => typeof value) ?? [shape?.type]);
  const [only] = types;
  return { type: types.size === 1 ? TYPES.get(only) : undefined, choices };
}
