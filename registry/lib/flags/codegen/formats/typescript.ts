import type { Catalog } from "../catalog";
import { ROOT } from "../groups";
import { groupHashes } from "../hashes";
import { Names } from "../names";
import { block, literal, propertyKey } from "../source";
import { type Outline, outlineOf, PLAIN } from "./outline";

/** Types, hashes and addresses. It imports nothing. */
export async function typescriptSections(
  catalog: Catalog,
  outline: Outline = outlineOf(catalog),
): Promise<string[]> {
  const names = new Names();
  const hashes = Object.entries(await groupHashes(catalog)).map(
    ([path, hash]) => ({
      key: propertyKey(path),
      uri: literal(path === ROOT ? "/flags" : `/flags/${path}`),
      name: names.constant(`${path} hash`),
      hash,
    }),
  );
  const types = outline.groups.map(
    ({ path, type }) =>
      `${propertyKey(path)}: ${outline.printer.types.type(type)}`,
  );
  const descriptors = hashes.map(
    ({ key, uri, name }) => `${key}: { uri: ${uri}, hash: ${name} }`,
  );

  return [
    PLAIN,
    ...outline.printer.types.declarations(),
    `/** The type of each group's values. */
export type FlagGroups = Plain<${block("{", types, "}", ";")}>;`,
    "export type FlagGroup = keyof FlagGroups;",
    hashes
      .map(({ name, hash }) => `export const ${name} = "${hash}";`)
      .join("\n"),
    `/** Each group's address below the API's base path, and the hash to send. */
export const descriptors = ${block("{", descriptors, "}")} as const;`,
  ];
}
