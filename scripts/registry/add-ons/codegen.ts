import type { Item } from "../item";

/** Named one by one, since the other writers beside them are items of their own. */
const GENERATORS = [
  "formats/",
  "json-schema/",
  "writers/zod.ts",
  "catalog.ts",
  "describe.ts",
  "generated-file.ts",
  "groups.ts",
  "hashes.ts",
  "jsonc.ts",
  "names.ts",
  "schema-client.ts",
  "schemas-module.ts",
  "source.ts",
].map((path) => `lib/flags/codegen/${path}`);

const COMMANDS = [
  "lib/flags/cli/codegen.ts",
  "lib/flags/cli/schemas/",
  "lib/flags/cli/commands/types.ts",
  "lib/flags/cli/commands/schemas.ts",
];

export const codegen: Item = {
  name: "flags-codegen",
  title: "Generators",
  description:
    "Typed clients for other services, and JSON Schema to Zod or plain types.",
  files: [...GENERATORS, ...COMMANDS],
  docs: "This needs Zod 4.6 or later.",
};

function writer(title: string, version: string): Item {
  const name = title.toLowerCase();
  return {
    name: `flags-codegen-${name}`,
    title: `${title} writer`,
    description: `JSON Schema to ${title}.`,
    files: [`lib/flags/codegen/writers/${name}.ts`],
    needs: [codegen.name],
    dependencies: [name],
    docs: `What it writes needs ${title} ${version} or later. Run flags schemas --adapter ${name}.`,
  };
}

export const codegenItems: Item[] = [
  codegen,
  writer("Valibot", "1.6"),
  writer("ArkType", "3"),
  writer("Effect", "4"),
];
