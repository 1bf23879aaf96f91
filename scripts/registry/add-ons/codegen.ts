import type { Item } from "../item";

const CODEGEN_COMMANDS = [
  "lib/flags/cli/codegen.ts",
  "lib/flags/cli/commands/types.ts",
  "lib/flags/cli/commands/schemas.ts",
];

export const codegen: Item = {
  name: "flags-codegen",
  title: "Generators",
  description: "Typed clients for other services, and JSON Schema to Zod.",
  files: ["lib/flags/codegen/", ...CODEGEN_COMMANDS],
  docs: "This needs Zod 4.6 or later.",
};

export const codegenItems: Item[] = [codegen];
