import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { flagFile } from "../../support/folder";
import { succeed } from "../../support/processes";
import { testProject } from "../../support/project";

const FLAGS = "src/lib/flags";
const LIMITS = JSON.stringify({
  type: "object",
  properties: {
    seats: { type: "integer", minimum: 1, default: 5 },
    tags: { type: "array", uniqueItems: true },
    owner: { $ref: "../user/Name.schema.jsonc" },
  },
});
const SCHEMAS = {
  [`${FLAGS}/schemas/billing/Limits.schema.json`]: LIMITS,
  [`${FLAGS}/schemas/user/Name.schema.jsonc`]:
    '{ "type": "string", /* short */ "maxLength": 9, }',
};

test("flags types writes the files, and --check fails only once a schema has changed", async () => {
  const project = testProject();
  const types = (...more: string[]) =>
    project.flags("types", "--out", "out", ...more);
  await succeed(types());
  const written = project.snapshot("out");
  expect(Object.keys(written).sort()).toEqual([
    "out/flags.client.ts",
    "out/flags.schema.json",
    "out/flags.types.ts",
    "out/flags.zod.ts",
  ]);
  expect(written["out/flags.types.ts"]).toContain('"upload-limit-mb": number');
  expect(await types("--check")).toMatchObject({
    code: 0,
    output: "✔ the types are up to date\n",
  });

  project.write({
    [`${FLAGS}/defs/upload-limit-mb.flag.ts`]: flagFile(
      "upload-limit-mb",
      "z.date()",
      "defaultValue: new Date(0)",
    ),
  });
  const { code, output } = await types("--check");
  expect(code).toBe(1);
  expect(output).toContain(
    "✖ out/flags.types.ts is stale or missing. Run this again without --check.",
  );
  expect(output).toContain(
    '⚠ "upload-limit-mb" is not fully typed: Date cannot be represented in JSON Schema.',
  );
  expect(project.snapshot("out")).toEqual(written);

  await succeed(types("--public", "--format", "typescript"));
  expect(project.read("out/flags.types.ts")).not.toContain("upload-limit-mb");
});

test("flags types writes nothing for a wrong format, URL or token", async () => {
  const server = createServer(({ url }, response) =>
    response.writeHead(url?.startsWith("/locked") ? 401 : 200).end("<html>"),
  );
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const project = testProject();

  for (const [option, value, code, message] of [
    ["--format", "zod,go", 2, '"zod,go" is not a list of formats.'],
    ["--url", "example.com", 2, '"example.com" is no URL.'],
    [
      "--url",
      url,
      1,
      "answered 200, with no types. Give --url the address of the flags API",
    ],
    [
      "--url",
      `${url}/locked`,
      1,
      "answered 401, with no types. Set FLAGS_API_TOKEN",
    ],
  ] as const) {
    expect(await project.flags("types", option, value)).toMatchObject({
      code,
      output: expect.stringContaining(message),
    });
  }
  expect(project.has("generated")).toBe(false);
});

test("flags check fails until flags schemas has run, and again when a schema changes", async () => {
  const project = testProject(SCHEMAS);
  const stale = {
    code: 1,
    output: expect.stringContaining("schemas.gen.ts:1: run flags schemas."),
  };
  expect(await project.flags("check")).toMatchObject(stale);
  await succeed(project.flags("schemas"));
  await succeed(project.flags("check"));

  project.edit(`${FLAGS}/schemas/user/Name.schema.jsonc`, (text) =>
    text.replace("9", "8"),
  );
  expect(await project.flags("check")).toMatchObject(stale);
});

test("flags schemas names each file that it leaves out, writes the rest and exits 1", async () => {
  const project = testProject({
    ...SCHEMAS,
    [`${FLAGS}/schemas/Loose.schema.json`]: "{}",
    [`${FLAGS}/schemas/billing/Limits.schema.jsonc`]: "{}",
    [`${FLAGS}/schemas/user/Broken.schema.json`]: "{",
    [`${FLAGS}/schemas/user/Odd.schema.json`]:
      '{ "items": { "$dynamicRef": "#a" } }',
  });
  const { code, output } = await project.flags("schemas");
  expect(code).toBe(1);
  for (const problem of [
    "Loose.schema.json has no namespace.",
    "billing/Limits.schema.jsonc has a twin in .json.",
    "user/Broken.schema.json cannot be read as JSON",
    "user/Odd.schema.json#/items/$dynamicRef is not supported.",
  ]) {
    expect(output).toContain(`is left out: ${FLAGS}/schemas/${problem}`);
  }
  expect(project.read(`${FLAGS}/schemas.gen.ts`).match(/"\w+:\w+"/g)).toEqual([
    '"billing:Limits"',
    '"user:Name"',
  ]);
  expect((await project.flags("check")).output).toContain(
    "Schemas that cannot be converted:\n  - Loose",
  );
});

test("flags new --schema writes the Zod into the flag, and holds the default to it", async () => {
  const project = testProject(SCHEMAS);
  const create = (...more: string[]) =>
    project.flags(
      "new",
      "limits",
      "--schema",
      `${FLAGS}/schemas/billing/Limits.schema.json`,
      "--public",
      "--yes",
      ...more,
    );
  expect(await create("--default", '{"tags":[1,1]}')).toMatchObject({
    code: 2,
    output: expect.stringContaining("Items must be unique"),
  });

  await succeed(create());
  const source = project.read(`${FLAGS}/defs/limits.flag.ts`);
  expect(source).toContain("seats: z.int().min(1).prefault(5)");
  expect(source).toContain("z.string().max(9)");
  expect(project.read(`${FLAGS}/client-defaults.ts`)).toMatch(/"?seats"?: 5/);
  await succeed(project.flags("schemas"));
  await succeed(project.flags("check"));
});

test("flags check names once each public flag that JSON cannot hold or that belies its client.schema", async () => {
  const defs = (key: string, schema: string, fields: string) => ({
    [`${FLAGS}/defs/${key}.flag.ts`]: flagFile(key, schema, fields),
  });
  const project = testProject({
    ...defs(
      "day",
      "z.date()",
      "defaultValue: new Date(0), client: { public: true }",
    ),
    ...defs(
      "size",
      "z.string().transform(Number)",
      'defaultValue: "1", client: { public: true }',
    ),
    ...defs(
      "wrong",
      "z.int()",
      "defaultValue: 1, client: { public: true, serialize: String, schema: z.email() }",
    ),
    ...defs("inner", "z.date()", "defaultValue: new Date(0)"),
    ...defs(
      "year",
      "z.date()",
      "defaultValue: new Date(0), client: { public: true, serialize: (day) => day.getFullYear() }",
    ),
  });
  await project.flags("sync");
  const { errors } = JSON.parse(
    (await project.flags("check", "--json")).stdout,
  );
  expect(errors.map(({ subject }: { subject: string }) => subject)).toEqual([
    "day",
    "size",
    "wrong",
  ]);
});
