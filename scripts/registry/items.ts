// What each item holds. `npm run registry:build` writes registry.json from this.

export interface Item {
  name: string;
  title: string;
  description: string;
  /** Paths below registry/. One that ends in a slash takes the whole folder. */
  files: string[];
  /** Paths that `files` takes in, but that belong to another item. */
  except?: string[];
  dependencies?: string[];
  devDependencies?: string[];
  /** shadcn prints this after installing. */
  docs?: string;
}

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

const CODEGEN_COMMANDS = [
  "lib/flags/cli/codegen.ts",
  "lib/flags/cli/commands/types.ts",
  "lib/flags/cli/commands/schemas.ts",
];

const runtime: Item = {
  name: "flags-runtime",
  title: "Runtime",
  description:
    "The core without your own files. Add it with --overwrite to upgrade.",
  files: [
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
    "components/flags/flags-provider.tsx",
  ],
  dependencies: ["zod", "flags"],
};

const core: Item = {
  ...runtime,
  name: "flags-core",
  title: "Core",
  description:
    "The resolver, FlagsProvider, the config and three starter flags.",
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
    "lib/flags/testing.ts",
  ],
};

const cli: Item = {
  name: "flags-cli",
  title: "CLI",
  description:
    "The wizard, the check for CI, the kill switch and the other commands.",
  files: ["scripts/", "lib/flags/cli/"],
  except: CODEGEN_COMMANDS,
  devDependencies: ["tsx", "esbuild", "prompts", "@types/prompts"],
  docs: `Add these to the scripts in package.json:${JSON.stringify(SCRIPTS, null, 2).slice(1, -2)}`,
};

const codegen: Item = {
  name: "flags-codegen",
  title: "Generators",
  description: "Typed clients for other services, and JSON Schema to Zod.",
  files: ["lib/flags/codegen/", ...CODEGEN_COMMANDS],
  docs: "This needs Zod 4.6 or later.",
};

export const items: Item[] = [
  {
    ...cli,
    name: "flags",
    title: "Bunting",
    description:
      "The core, the components, the test provider and the CLI at once.",
    files: [core, flag, testProvider, cli].flatMap((item) => item.files),
    dependencies: core.dependencies,
  },
  core,
  flag,
  testProvider,
  cli,
  runtime,
  {
    name: "flags-toolbar",
    title: "Vercel Toolbar",
    description: "The discovery route, and the current values for the toolbar.",
    files: ["app/.well-known/", "components/flags/toolbar-values.tsx"],
    dependencies: ["flags"],
    docs: "Set FLAGS_SECRET, and render <ToolbarValues /> in your layout.",
  },
  {
    name: "flags-redis",
    title: "Redis store",
    description:
      "State in Redis, so that a kill reaches a whole fleet at once.",
    files: [
      "lib/flags/stores/redis.ts",
      "lib/flags/stores/redis-connection.ts",
    ],
    dependencies: ["@redis/client"],
    docs: "Set store: redisStore(url) in flags.config.ts.",
  },
  codegen,
  {
    name: "flags-api",
    title: "HTTP API",
    description:
      "Flags over HTTP and OpenFeature, and pages that follow a kill.",
    files: [
      "lib/flags/api/",
      "app/api/",
      "components/flags/live-flags.tsx",
      ...codegen.files,
    ],
    docs: `${codegen.docs} Set FLAGS_API_TOKEN for services that read every flag.`,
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
