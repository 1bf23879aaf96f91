import type { Item } from "../item";

const COMMANDS = ["target", "segment", "ramp", "promote", "history", "undo"];

const PARTS = [
  "id-list",
  "promote",
  "targeting-edits",
  "typed-conditions",
  "undo",
];

export const controlItems: Item[] = [
  {
    name: "flags-control",
    title: "Targeting and history",
    description:
      "The commands target, segment, ramp, promote, history and undo.",
    files: [
      ...COMMANDS.map((name) => `lib/flags/cli/commands/${name}.ts`),
      "lib/flags/cli/state/when.ts",
      ...PARTS.map((name) => `lib/flags/control/${name}.ts`),
    ],
  },
];
