import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import type { Folder } from "../../support/folder";
import { succeed } from "../../support/processes";
import {
  booleanFlag,
  DEFS,
  jsonOf,
  STATE,
  stateOf,
  syncedProject,
} from "./project";

let project: Folder;

beforeAll(async () => {
  project = await syncedProject({
    ...booleanFlag("used"),
    ...booleanFlag("search"),
    ...booleanFlag("parent"),
    ...booleanFlag(
      "child",
      "requires: [above]",
      'import above from "./parent.flag";',
    ),
    ...booleanFlag("long-gone", "client: { public: true }"),
    [STATE]: stateOf({
      preview: { "long-gone": { value: true } },
      production: { "long-gone": { enabled: false }, used: { rollout: 5 } },
    }),
    "store.json": stateOf({ production: { "long-gone": { enabled: false } } }),
    "src/page.tsx":
      'getFlag("used");\n\nconst { used } = flags;\n<input type="search" />;\n',
  });
});
afterAll(() => project.remove());

test.each([
  [
    ["used"],
    1,
    '  - src/page.tsx:1: getFlag("used");\n  - src/page.tsx:3: const { used } = flags;',
  ],
  [
    ["parent", "--force"],
    1,
    `required by child. Nothing was changed.\n  - ${DEFS}/child.flag.ts:3:`,
  ],
  [["nope"], 1, 'There is no flag "nope"'],
  [["long-gone", "--dry-run"], 0, `would delete ${DEFS}/long-gone.flag.ts`],
])("remove %j changes nothing", async (args, code, message) => {
  const before = project.snapshot();
  expect(await project.flags("remove", ...args)).toMatchObject({
    code,
    output: expect.stringContaining(message),
  });
  expect(project.snapshot()).toEqual(before);
});

test("an unused flag leaves no trace, and its rule in the store is warned of", async () => {
  project.env = { FLAGS_STORE_URL: "file:store.json" };
  const output = await succeed(project.flags("remove", "long-gone"));
  project.env = {};
  expect(output).toContain(
    'still has {"enabled":false} for "long-gone" in production',
  );
  expect(JSON.stringify(project.snapshot())).not.toMatch(/long.gone/);
  expect(JSON.parse(project.read(STATE)).environments).toEqual({
    preview: {},
    production: { used: { rollout: 5 } },
  });
  expect((await jsonOf(project, "check")).errors).toEqual([]);
});

test("--force goes past text that only looks like a use", async () => {
  expect((await project.flags("remove", "search")).output).toContain(
    "add --force",
  );
  await succeed(project.flags("remove", "search", "--force"));
  expect(project.has(`${DEFS}/search.flag.ts`)).toBe(false);
});

test("where flags are a workspace's package, a use in another package counts", async () => {
  const workspace = await syncedProject(booleanFlag("shared"));
  onTestFinished(() => workspace.remove());
  await succeed(
    workspace.run("sh", "-c", "mkdir kit && mv src scripts tsconfig.json kit"),
  );
  workspace.write({
    "pnpm-lock.yaml": "",
    "kit/package.json":
      '{ "name": "kit", "exports": "./src/lib/flags/runtime.ts" }',
    "web/page.ts": 'getFlag("shared");',
  });
  const { output } = await workspace.run(
    "sh",
    "-c",
    "cd kit && tsx scripts/flags.ts remove shared",
  );
  expect(output).toContain("../web/page.ts:1");
});
