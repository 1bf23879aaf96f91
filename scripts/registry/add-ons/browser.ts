import type { Item } from "../item";

export const browserItems: Item[] = [
  {
    name: "flags-toolbar",
    title: "Vercel Toolbar",
    description: "The discovery route, and the current values for the toolbar.",
    files: ["app/.well-known/", "components/flags/toolbar-values.tsx"],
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
      "lib/flags/panel.ts",
    ],
    docs: "Set overrides: panelOverrides() in flags.config.ts, and render <FlagsPanel /> in your layout.",
  },
];
