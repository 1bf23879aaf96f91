import type { Item } from "../item";

export const browserItems: Item[] = [
  {
    name: "flags-toolbar",
    title: "Vercel Toolbar",
    description: "The discovery route, and the current values for the toolbar.",
    files: [
      "app/.well-known/",
      "app/flags-toolbar.d.ts",
      "components/flags/toolbar-values.tsx",
    ],
    dependencies: ["flags"],
    docs: "Set FLAGS_SECRET, and render <ToolbarValues /> in your layout.",
  },
  {
    name: "flags-panel",
    title: "Panel",
    description: "An overlay to see, override and preview flags.",
    files: [
      "components/flags/flags-panel.tsx",
      "components/flags/panel/",
      "components/flags/theme.css",
      "lib/flags/editor.ts",
      "lib/flags/panel.ts",
    ],
    docs: "Set overrides: panelOverrides() in flags.config.ts, and render <FlagsPanel /> in your layout.",
  },
  {
    name: "flags-console",
    title: "Console",
    description:
      "A page in your app to see and change flags, and a kill hook for alerts.",
    files: [
      "app/flags/",
      "components/flags/flags-console.tsx",
      "components/flags/console/",
      "components/flags/theme.css",
      "lib/flags/editor.ts",
      "lib/flags/console/",
      ...[
        "direct",
        "id-list",
        "targeting-edits",
        "typed-conditions",
        "undo",
      ].map((name) => `lib/flags/control/${name}.ts`),
      "lib/flags/tokens.ts",
    ],
    needs: ["flags-cli"],
    docs: "Set authorize in flags.config.ts, and open /flags. For the kill hook, set FLAGS_KILL_TOKEN.",
  },
];
