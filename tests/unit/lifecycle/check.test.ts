import {
  afterAll,
  beforeAll,
  describe,
  expect,
  onTestFinished,
  test,
} from "vitest";
import type { Folder } from "../../support/folder";
import {
  booleanFlag,
  DEFS,
  jsonOf,
  STATE,
  stateOf,
  syncedProject,
} from "./project";

type Found = {
  heading: string;
  subject: string;
  file: string;
  line: number;
  detail: string;
};

describe("stale flags", () => {
  const everywhere = {
    launched: { value: true },
    dead: { enabled: false },
    "dialled-down": { rollout: 0 },
    started: { value: true, from: "2020-01-01T00:00:00Z" },
    kept: { value: true },
    ramping: { rollout: 50 },
    listed: { users: ["u_1"] },
    "not-yet": { value: true, from: "2999-01-01T00:00:00Z" },
    "for-now": { value: true, until: "2999-01-01T00:00:00Z" },
    gated: { value: true },
    guarded: { value: true },
    targeted: {
      value: true,
      targets: [{ when: { "user.id": "u_1" }, value: false }],
    },
    untargeted: { targets: [] },
    climbing: {
      ramp: {
        to: 100,
        start: "2998-01-01T00:00:00Z",
        end: "2999-01-01T00:00:00Z",
      },
    },
    climbed: {
      ramp: {
        to: 100,
        start: "2020-01-01T00:00:00Z",
        end: "2020-02-01T00:00:00Z",
      },
    },
  };
  const keys = [...Object.keys(everywhere), "differs", "one-place", "plain"];
  let project: Folder;
  let warnings: Found[];
  const under = (heading: string) =>
    warnings.filter((one) => one.heading === heading).map((one) => one.subject);

  beforeAll(async () => {
    project = await syncedProject({
      ...Object.assign({}, ...keys.map((key) => booleanFlag(key))),
      ...booleanFlag("kept", 'permanent: true,\n  expires: "2020-01-01"'),
      ...booleanFlag("guarded", "requires: [() => true]"),
      ...booleanFlag("finished", "decide: rollout(100)"),
      ...booleanFlag(
        "gated",
        "requires: [parent]",
        'import parent from "./parent.flag";',
      ),
      ...booleanFlag("parent", 'expires: "2999-01-01"'),
      ...booleanFlag("overdue", 'expires: "2020-01-01"'),
      ...booleanFlag("forgotten"),
      ...booleanFlag("ignored"),
      ...booleanFlag("beside"),
      // The CLI's own source is full of this word.
      ...booleanFlag("path"),
      [STATE]: stateOf({
        development: {
          ...everywhere,
          differs: { value: true },
          launched: { rollout: 100 },
        },
        production: {
          ...everywhere,
          differs: { value: false },
          "one-place": { enabled: false },
        },
      }),
      ".gitignore": "/out/\n",
      "out/page.js": 'useFlag("ignored")',
      "src/lib/flags/precompute.ts": 'sdkFlag("beside")',
      "src/client.ts":
        '// Written by `flags types`.\nconst keys = ["forgotten"];',
      "src/page.ts": [
        ...keys.filter((key) => key !== "kept"),
        "finished",
        "overdue",
      ]
        .map((key) => `getFlag("${key}");`)
        .join("\n"),
    });
    ({ warnings } = await jsonOf(project, "check"));
  });
  afterAll(() => project.remove());

  test("a flag past its day is named with the line of the date", () => {
    expect(
      warnings.filter((one) => one.heading === "Expired flags"),
    ).toMatchObject([
      { subject: "overdue", file: `${DEFS}/overdue.flag.ts`, line: 11 },
    ]);
  });

  test("ignored, generated and installed files read no flag, but a flag that requires one does", () => {
    expect(under("Flags that nothing reads")).toEqual([
      "forgotten",
      "ignored",
      "path",
    ]);
  });

  test("a value is fixed only if it is the same for everyone, everywhere, from now on", () => {
    expect(under("Flags with one value in every environment")).toEqual([
      "climbed",
      "dead",
      "dialled-down",
      "finished",
      "launched",
      "started",
    ]);
  });

  test("warnings pass, and fail with --strict", async () => {
    expect((await project.flags("check")).code).toBe(0);
    expect((await project.flags("check", "--strict")).code).toBe(1);
  });

  test("under GitHub Actions a warning is an annotation", async () => {
    project.env = { GITHUB_ACTIONS: "true" };
    const { stdout } = await project.flags("check");
    project.env = {};
    expect(stdout).toContain(
      `::warning file=${DEFS}/overdue.flag.ts,line=11,title=Expired flags::overdue: it expired on 2020-01-01.`,
    );
  });
});

test("a client file may reach server flag code only by its types, or through a server action", async () => {
  const project = await syncedProject(booleanFlag("beta"));
  onTestFinished(() => project.remove());
  const client = (code: string) => `"use client";\n${code}\n`;
  const runtime =
    'import { getFlag } from "@/lib/flags/runtime";\nexport const read = () => getFlag("beta");';
  project.write({
    "src/bad/direct.tsx": `\uFEFF/* A licence. */\n// More.\n'use client'\n${runtime}`,
    "src/bad/flag-file.jsx": client(
      'export { default } from "../lib/flags/defs/beta.flag";',
    ),
    "src/bad/lazy.ts": client(
      'import type { Flags } from "@/lib/flags/runtime";\nexport const load = (): Promise<Flags> =>\n import("@/lib/flags/runtime");',
    ),
    "src/bad/state.ts": client(
      'export { default } from "@/lib/flags/flags.state.json";',
    ),
    "src/bad/through.tsx": client('import { read } from "@/shared";\nread();'),
    "src/shared/index.ts": runtime,
    "src/good/actions.ts": `"use server";\n${runtime}`,
    "src/good/calls-action.tsx": client(
      'import { read } from "./actions";\nread();',
    ),
    "src/good/types.tsx": client(
      'import { Flags, type FlagKey } from "@/lib/flags/runtime";\nexport let a: Flags[FlagKey];',
    ),
    "src/good/sample.tsx": client(`export const sample = \`\n${runtime}\`;`),
    "src/good/comment.tsx": client('run(); // import "@/lib/flags/runtime"'),
    "src/good/shown.tsx": client(
      'export const a = <pre>import "@/lib/flags/runtime"</pre>;',
    ),
    "src/good/no-directive.tsx": `// "use client"\n${runtime}`,
    "src/bad/chunk.ts": client(
      'void import(/* webpackChunkName: "a" */ "@/lib/flags/runtime");',
    ),
    "src/bad/required.js": client(
      'exports.a = require("../lib/flags/runtime");',
    ),
    "src/good/runtime.ts": "export const own = 1;",
    "src/good/namesake.tsx": client('export { own } from "./runtime";'),
    "src/good/server.tsx": `${runtime}\nexport const text = "use client";`,
  });

  const { ok, errors } = await jsonOf(project, "check");
  expect(ok).toBe(false);
  expect(
    errors.map(({ file, line }: Found) => `${file}:${line}`).sort(),
  ).toEqual([
    "src/bad/chunk.ts:2",
    "src/bad/direct.tsx:4",
    "src/bad/flag-file.jsx:2",
    "src/bad/lazy.ts:4",
    "src/bad/required.js:2",
    "src/bad/state.ts:2",
    "src/bad/through.tsx:2",
  ]);
  project.env = { GITHUB_ACTIONS: "true" };
  expect((await project.flags("check")).stdout).toContain(
    "::error file=src/bad/through.tsx,line=2,title=Client files that import server flag code::src/bad/through.tsx: it imports src/shared/index.ts → src/lib/flags/runtime.ts.",
  );
});
