// What each item holds. `npm run registry:build` writes registry.json from this.

import { apiItems } from "./add-ons/api";
import { browserItems } from "./add-ons/browser";
import { codegenItems } from "./add-ons/codegen";
import { controlItems } from "./add-ons/control";
import { storeItems } from "./add-ons/store";
import type { Item } from "./item";

export type { Item };

/** The user's own files, which no upgrade may overwrite. */
export const THEIRS = [
  "lib/flags/defs/",
  "lib/flags/registry.config.ts",
  "lib/flags/flags.config.ts",
  "lib/flags/flags.state.json",
  "lib/flags/flags.state.schema.json",
  "lib/flags/client-defaults.ts",
];

export const SCRIPTS = {
  flags: "tsx scripts/flags.ts",
  "flags:new": "tsx scripts/create-flag.ts",
  "flags:check": "tsx scripts/check-flags-registry.ts",
};

export function isAmong(patterns: string[], path: string): boolean {
  return patterns.some((one) =>
    one.endsWith("/") ? path.startsWith(one) : path === one,
  );
}

const addOns = [
  ...controlItems,
  ...storeItems,
  ...codegenItems,
  ...apiItems,
  ...browserItems,
];

const runtime: Item = {
  name: "flags-runtime",
  title: "Runtime",
  description:
    "The core without your own files. Add it with --overwrite to upgrade.",
  files: [
    "lib/flags/README.md",
    "lib/flags/kit.ts",
    "lib/flags/runtime.ts",
    "lib/flags/types.ts",
    "lib/flags/sdk.ts",
    "lib/flags/visitor.ts",
    "lib/flags/live.ts",
    "lib/flags/engine/",
    "lib/flags/server/",
    "lib/flags/stores/file.ts",
    "lib/flags/stores/disk.ts",
    "lib/flags/stores/url.ts",
    "lib/flags/stores/address.ts",
    "lib/flags/stores/http.ts",
    "lib/flags/stores/store-by-url.ts",
    "components/flags/flags-provider.tsx",
  ],
  dependencies: ["zod", "flags"],
};

const core: Item = {
  ...runtime,
  name: "flags-core",
  title: "Core",
  description:
    "The resolver, FlagsProvider, the config and three starter flags. Add it once; never overwrite it.",
  files: [...runtime.files, ...THEIRS],
};

const flag: Item = {
  name: "flags-flag",
  title: "Components",
  description: "<Flag> and <ServerFlag>.",
  files: [
    "components/flags/flag.tsx",
    "components/flags/server-flag.tsx",
    "components/flags/flag-branch.ts",
  ],
};

const testProvider: Item = {
  name: "flags-test-provider",
  title: "Testing",
  description: "FlagsTestProvider, withFlags and a Storybook decorator.",
  files: [
    "components/flags/flags-test-provider.tsx",
    "components/flags/storybook-toolbar.ts",
    "components/flags/storybook/",
    "lib/flags/testing.ts",
  ],
};

const cli: Item = {
  name: "flags-cli",
  title: "CLI",
  description:
    "The wizard, the check for CI, the kill switch and the other commands.",
  files: ["scripts/", "lib/flags/cli/", "lib/flags/control/"],
  except: addOns
    .flatMap(({ files }) => files)
    .filter((path) => /^lib\/flags\/(cli|control)\/./.test(path)),
  devDependencies: ["tsx", "esbuild", "prompts", "@types/prompts"],
};

export const items: Item[] = [
  {
    ...cli,
    name: "flags",
    title: "Bunting",
    description:
      "The core, the components, the test provider and the CLI. Add it once; never overwrite it.",
    files: [core, flag, testProvider, cli].flatMap((item) => item.files),
    dependencies: core.dependencies,
  },
  core,
  flag,
  testProvider,
  cli,
  runtime,
  ...addOns,
];

/** The items that must be there for this one to compile. */
export function needsOf({ files, needs = [] }: Item): string[] {
  if (files.includes("lib/flags/engine/")) return [];
  const hasCommands = files.some((path) => /^lib\/flags\/cli\/./.test(path));
  return [
    ...new Set([core.name, ...(hasCommands ? [cli.name] : []), ...needs]),
  ];
}
