import { afterAll, beforeAll, expect, test } from "vitest";
import type { Folder } from "../../support/folder";
import { succeed } from "../../support/processes";
import { createProject } from "../../support/project";
import { DEFS, jsonOf, STATE, stateOf } from "./project";

const ZOD = 'import { z } from "zod";';
const PUBLIC = "client: { public: true }";

function flag(key: string, imports: string, schema: string, fields: string) {
  return {
    [`${DEFS}/${key}.flag.ts`]: `${imports}
import { defineFlag } from "../kit";

export const key = "${key}" as const;
export const schema = ${schema};

export default defineFlag({
  key,
  schema,
  ${fields},
});
`,
  };
}

const VALIDATORS = [
  [
    "mini",
    'import * as z from "zod/mini";',
    "z.object({ size: z._default(z.number(), 5) })",
  ],
  [
    "valibot",
    'import * as v from "valibot";',
    "v.object({ size: v.optional(v.number(), 5) })",
  ],
  ["ark", 'import { type } from "arktype";', 'type({ size: "number = 5" })'],
  [
    "async",
    ZOD,
    "z.object({ size: z.number().default(5) }).refine(async ({ size }) => size > 0)",
  ],
] as const;

let project: Folder;

beforeAll(async () => {
  project = createProject();
  project.remove(DEFS);
  project.write(
    Object.assign(
      {
        "src/page.ts":
          'import { getFlag } from "@/lib/flags/runtime";\ngetFlag("ark");\n',
      },
      ...VALIDATORS.map(([key, imports, schema]) =>
        flag(key, imports, schema, `defaultValue: {}, ${PUBLIC}`),
      ),
    ),
  );
  // The generators ask more of a schema, and have tests of their own.
  project.remove("src/lib/flags/cli/codegen.ts");
  await succeed(project.flags("sync"));
});
afterAll(() => project.remove());

test("sync gives browsers each validator's parsed default", () => {
  const written = project.read("src/lib/flags/client-defaults.ts");
  for (const [key] of VALIDATORS)
    expect(written).toContain(`  ${key}: { size: 5 },\n`);
});

test("a flag is renamed whatever its validator", async () => {
  await succeed(project.flags("rename", "ark", "arks/one"));
  expect(project.read("src/page.ts")).toContain('getFlag("arks/one")');
  expect(project.read(`${DEFS}/arks/one.flag.ts`)).toContain('salt: "ark"');
});

test("check holds constants and rules to each validator, and waits for an async one", async () => {
  const positive = "z.number().refine(async (size) => size > 0)";
  project.write({
    ...VALIDATORS.slice(0, 2).reduce(
      (files, [key, imports, schema]) => ({
        ...files,
        ...flag(
          key,
          imports,
          schema,
          `defaultValue: { size: "big" }, ${PUBLIC}`,
        ),
      }),
      {},
    ),
    ...flag("late-default", ZOD, positive, "defaultValue: 0"),
    ...flag("late-off", ZOD, positive, "defaultValue: 1, offValue: -1"),
    ...flag(
      "silent",
      ZOD,
      "z.number().refine(() => new Promise(() => {}))",
      "defaultValue: 1",
    ),
    [STATE]: stateOf({
      production: {
        async: { value: { size: 0 } },
        "arks/one": { value: { size: "big" } },
      },
    }),
  });
  const { errors } = await jsonOf(project, "check");
  const under = (heading: string) =>
    errors
      .filter((one) => one.heading === heading)
      .map(({ subject, detail }) => `${subject}: ${detail.split(" (")[0]}`);
  expect(under("Invalid definitions")).toEqual([
    "silent: its async schema gave no answer in 5000 ms.",
    "late-default: the default 0 fails the schema",
    "late-off: the off value -1 fails the schema",
    'mini: the default {"size":"big"} fails the schema',
    'valibot: the default {"size":"big"} fails the schema',
  ]);
  expect(under("Problems in flags.state.json")).toEqual([
    `async: production: the rule's value {"size":0} fails the schema`,
    `arks/one: production: the rule's value {"size":"big"} fails the schema`,
  ]);
});
