import type { Catalog } from "../catalog";
import { rulesFor } from "../json-schema/rules";
import { block, propertyKey } from "../source";
import { outlineOf } from "./outline";

/** A Zod schema for each group. */
export function zodSections(catalog: Catalog): string[] {
  const { converter, groups } = outlineOf(catalog);
  const members = groups.map(
    ({ path, variable }) => `${propertyKey(path)}: ${variable}`,
  );
  const variables = [
    ...converter.variables(),
    ...groups.map(({ variable, code }) => `const ${variable} = ${code.zod};`),
  ];
  return [
    'import { z } from "zod";',
    ...rulesFor(variables.join()),
    ...converter.types(),
    ...variables,
    `/** Each group's schema. Parsing \`{}\` gives its defaults. */
export const schemas = ${block("{", members, "}")};`,
  ];
}
