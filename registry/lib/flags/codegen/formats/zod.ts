import type { Catalog } from "../catalog";
import { definitionsOf } from "../json-schema/code";
import { reach } from "../json-schema/shape";
import { block, propertyKey } from "../source";
import { outlineOf, PLAIN } from "./outline";

/** A Zod schema for each group. */
export function zodSections(catalog: Catalog): string[] {
  const { printer, flags, groups } = outlineOf(catalog);
  const members = groups.map(
    ({ path, schema }) => `${propertyKey(path)}: ${printer.code(schema)}`,
  );
  const variables = printer.declarations();
  printer.types.mention(reach(flags.map(({ shape }) => shape)));
  const types = printer.types.declarations();
  return [
    'import { z } from "zod";',
    ...definitionsOf(printer),
    ...(types.some((type) => /^export type \w+ = Plain</m.test(type))
      ? [PLAIN]
      : []),
    ...types,
    ...variables,
    `/** Each group's schema. Parsing \`{}\` gives its defaults. */
export const schemas = ${block("{", members, "}")};`,
  ];
}
