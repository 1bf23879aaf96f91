// Where tests and stories leave their values, so that production loads no test code.

import type { Overrides } from "../engine/resolution";

export interface TestHook {
  /** `withFlags` and `mockFlags` fill this in. */
  overrides?: (() => Overrides | undefined) | undefined;
  /** What `<FlagsTestProvider>` sets, while React renders what is inside it. */
  provided?: Overrides | undefined;
}

const HOOK = Symbol.for("bunting.testHook");
const shared = globalThis as { [HOOK]?: TestHook };
shared[HOOK] ??= {};

/** One for the process, across its bundles and a test runner's module resets. */
export const testHook = shared[HOOK];

// A read throws, not the import: a story may import what it never calls.
if ("__STORYBOOK_PREVIEW__" in globalThis) {
  testHook.overrides ??= () => {
    throw new Error(
      "This story reads a flag with server code, and Storybook is not set up for that. Add components/flags/storybook/preset.ts to the addons in .storybook/main.ts, and flagsLoader to the loaders in preview.ts.",
    );
  };
}
