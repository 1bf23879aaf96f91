import type { Catalog, CatalogEntry } from "../catalog";
import type { JsonSchema } from "../describe";
import { type Group, groupTree } from "../groups";
import { sha1 } from "../hashes";

/** One draft 2020-12 document for the values of all flags, nested by group. */
export async function jsonSchemaDocument(catalog: Catalog): Promise<string> {
  const root = groupSchema(groupTree(catalog));
  const document = {
    $schema: "https://json-schema.org/draft/2020-12/schema",
    $comment: `Fingerprint: ${await sha1(JSON.stringify(root))}`,
    ...root,
  };
  return `${JSON.stringify(document, null, 2)}\n`;
}

function groupSchema({ flags, groups }: Group): JsonSchema {
  const required = [...flags].filter(([, flag]) => !flag.isOptional);
  return {
    type: "object",
    properties: Object.fromEntries([
      ...[...flags].map(([name, flag]) => [name, flagSchema(flag)] as const),
      ...[...groups].map(
        ([name, group]) => [name, groupSchema(group)] as const,
      ),
    ]),
    required: [...required, ...groups].map(([name]) => name),
  };
}

function flagSchema({
  key,
  schema,
  description,
  defaultValue,
  whyUntyped,
}: CatalogEntry): JsonSchema {
  // An id keeps the flag's own references pointing into the flag.
  const hasRefs = JSON.stringify(schema).includes('"$ref"');
  return {
    $id: hasRefs ? `urn:flag:${key}` : undefined,
    $comment: whyUntyped,
    ...schema,
    description: description ?? schema.description,
    default: defaultValue,
  };
}
