// `flags schemas` with adapters, config files, URLs and --watch.

import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { createSchemaClient } from "@/lib/flags/codegen/schema-client";
import type { Schema } from "@/lib/flags/engine/schema";
import type { Folder } from "../../support/folder";
import { start, succeed } from "../../support/processes";
import { testProject } from "../../support/project";
import { compileErrors, run } from "./generated";

const FLAGS = "src/lib/flags";
const MODULE = `${FLAGS}/schemas.gen.ts`;
const LOCK = `${FLAGS}/schemas.lock.json`;
const NAME = `${FLAGS}/schemas/user/Name.schema.json`;
const PATIENT = { timeout: 90_000, interval: 200 };

const config = (...schemas: object[]) =>
  `// Ours\n${JSON.stringify({ schemas })}`;
const clientOf = (project: Folder) =>
  createSchemaClient(
    run<{ schemas: Record<string, Schema> }>(project.read(MODULE)),
  );

async function serve(pages: Record<string, unknown>) {
  const requests: string[] = [];
  const server = createServer(({ url = "" }, response) => {
    const page = pages[url];
    requests.push(url);
    response
      .writeHead(page ? 200 : 404)
      .end(typeof page === "string" ? page : JSON.stringify(page));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    requests,
  };
}

test("--adapter is remembered, so that flags check agrees, and needs its item", async () => {
  const project = testProject({
    [NAME]: '{ "type": "string", "enumDescriptions": [] }',
  });
  const { code, output } = await project.flags(
    "schemas",
    "--adapter",
    "@xschemadev/valibot",
  );
  expect(code).toBe(0);
  expect(output).toContain(
    `⚠ ${NAME}#/enumDescriptions is not a keyword, and is ignored.`,
  );
  expect(project.read(MODULE)).toContain("const userNameSchema = v.string();");
  expect(project.read(MODULE)).not.toContain('"zod"');
  await succeed(project.flags("check"));

  const before = project.snapshot();
  expect(await project.flags("schemas", "--adapter", "yup")).toMatchObject({
    code: 2,
    output: expect.stringContaining(
      '"yup" is no adapter. Use one of: zod, valibot,',
    ),
  });
  expect(project.snapshot()).toEqual(before);

  // A missing writer must not cost the app the schemas that it has.
  project.remove(`${FLAGS}/codegen/writers/valibot.ts`);
  expect(await project.flags("schemas")).toMatchObject({
    code: 1,
    output: expect.stringContaining(
      "comes with the item flags-codegen-valibot",
    ),
  });
  expect(project.read(MODULE)).toBe(before[MODULE]);
});

test("config files add file, URL and inline sources for any adapter, in one module", async () => {
  const pages = {
    "/v1/plan.json": { $ref: "names.json#/$defs/plan" },
    "/v1/names.json": {
      $defs: { plan: { enum: ["free"] }, seats: { type: "integer" } },
    },
  };
  const { url, requests } = await serve(pages);
  const profile = {
    type: "object",
    properties: { city: { $ref: "./parts/city.json" } },
  };
  const project = testProject({
    [NAME]: '{ "type": "string" }',
    "config/profile.schema.json": Buffer.from(
      `\uFEFF${JSON.stringify(profile)}`,
      "utf16le",
    ),
    "config/parts/city.json": '{ "type": "string", "default": "Zürich" }',
    "config/shop.xschema.jsonc": config(
      {
        id: "Profile",
        sourceType: "file",
        source: "./profile.schema.json",
        adapter: "valibot",
      },
      {
        id: "Raw",
        sourceType: "file",
        source: "./profile.schema.json",
        adapter: "types",
      },
      {
        id: "Plan",
        sourceType: "url",
        source: `${url}/v1/plan.json`,
        adapter: "@xschemadev/arktype",
      },
      {
        id: "Seats",
        sourceType: "url",
        source: `${url}/v1/names.json#/$defs/seats`,
      },
      {
        id: "Tags",
        sourceType: "json",
        source: { type: "array", uniqueItems: true },
        adapter: "effect",
      },
    ),
    "node_modules/other/theirs.xschema.jsonc": "{",
  });

  expect((await project.flags("check")).output).toContain(
    "/v1/plan.json has not been fetched.",
  );
  expect(requests).toEqual([]);
  await succeed(project.flags("schemas"));
  await succeed(project.flags("schemas"));
  await succeed(project.flags("check"));
  expect(requests).toEqual(["/v1/plan.json", "/v1/names.json"]);

  const client = clientOf(project);
  expect(client.parse("shop:Profile", {})).toEqual({ city: "Zürich" });
  expect(client.safeParse("shop:Plan", "pro").success).toBe(false);
  expect(client.safeParse("shop:Seats", 1.5).success).toBe(false);
  expect(() => client.parse("shop:Tags", [1, 1])).toThrow(
    'The value for "shop:Tags" fails the schema (Items must be unique).',
  );
  const use = `
    import { createSchemaClient, schemas, type SchemaType } from "./schemas.gen";
    const client = createSchemaClient({ schemas, defaultNamespace: "shop" });
    export const city: string = client.parse("Profile", {}).city;
    export const plan: SchemaType<"shop:Plan"> = client.parse("Plan", "free");
    export const free: "free" | undefined = client.safeParse("Plan", "free").data;
    export const tags: readonly unknown[] = client.parse("Tags", []);
    export const issues = client.safeParse("user:Name", 1).error?.issues;
    export const raw: SchemaType<"shop:Raw"> = {};
    // @ts-expect-error The city is a string.
    export const wrong: SchemaType<"shop:Raw"> = { city: 1 };
    // @ts-expect-error It has only a type.
    client.get("Raw");`;
  expect(
    compileErrors({ "schemas.gen.ts": project.read(MODULE), "use.ts": use }),
  ).toEqual([]);

  pages["/v1/names.json"].$defs.plan.enum.push("pro");
  Object.assign(pages, { "/v1/plan.json": "<html>" });
  expect(await project.flags("schemas", "--update")).toMatchObject({
    code: 1,
    output: expect.stringContaining(
      "did not answer with a JSON Schema. Give the URL of the raw file. Its earlier copy is kept.",
    ),
  });
  expect(clientOf(project).parse("shop:Plan", "pro")).toBe("pro");
}, 400_000);

test("each bad entry is named, and a broken config file changes nothing", async () => {
  const { url } = await serve({
    "/local.json": { $ref: "file:///secret.json" },
  });
  const project = testProject({
    [NAME]: "{}",
    "user.xschema.jsonc": config(
      { id: "Name", source: {} },
      { id: "Gone", sourceType: "file", source: "./gone.json" },
      { id: "Lost", sourceType: "url", source: `${url}/lost.json` },
      { id: "Local", sourceType: "url", source: `${url}/local.json` },
      { id: "Mixed", sourceType: "url", source: "./a.json" },
      { id: "Odd", source: {}, adapter: "yup" },
    ),
  });
  const { code, output } = await project.flags("schemas");
  expect(code).toBe(1);
  for (const problem of [
    `"user:Name" is left out: user.xschema.jsonc gives it a key that ${NAME} has taken.`,
    '"user:Gone" is left out: gone.json: there is no such file.',
    `"user:Lost" is left out: ${url}/lost.json answered 404.`,
    '#/$ref points to "file:///secret.json", which is in none of the schema files.',
    'has the sourceType "url", so its source must be an http or https URL.',
    '"yup" is no adapter.',
  ]) {
    expect(output).toContain(problem);
  }
  expect(project.read(LOCK)).toContain("/local.json");

  const before = project.snapshot();
  project.write({ "user.xschema.jsonc": config({ source: {} }) });
  const broken = {
    code: 1,
    output: expect.stringContaining(
      "user.xschema.jsonc#/schemas/0/id is malformed",
    ),
  };
  expect(await project.flags("schemas")).toMatchObject(broken);
  expect(project.snapshot()).toEqual(before);
  const { errors } = JSON.parse(
    (await project.flags("check", "--json")).stdout,
  );
  expect(JSON.stringify(errors)).toContain(
    "user.xschema.jsonc#/schemas/0/id is malformed",
  );
});

test("a misspelt setting in a config file is named", async () => {
  const project = testProject({
    "shop.xschema.jsonc": JSON.stringify({
      $schema: "./config.schema.json",
      namespce: "store",
      schemas: [{ id: "Sku", source: { type: "string" }, adaptor: "valibot" }],
    }),
  });
  const { code, output } = await project.flags("schemas");
  expect(code).toBe(0);
  expect(output.match(/^⚠.*/gm)).toEqual([
    "⚠ shop.xschema.jsonc#/namespce is no setting, and is ignored.",
    "⚠ shop.xschema.jsonc#/schemas/0/adaptor is no setting, and is ignored.",
  ]);
});

test("--watch follows edits, new config files and what they refer to, and outlives a mistake", async () => {
  const project = testProject({ [NAME]: '{ "const": "first" }' });
  const watcher = start(
    "tsx",
    ["scripts/flags.ts", "schemas", "--watch"],
    project.dir,
  );
  onTestFinished(async () => void (await watcher.stop("SIGINT")));
  const written = () =>
    expect.poll(() => project.has(MODULE) && project.read(MODULE), PATIENT);
  await written().toContain('"first"');

  project.write({ "new/shop.xschema.jsonc": "{" });
  await expect
    .poll(watcher.output, PATIENT)
    .toContain("cannot be read as JSON");
  project.write({
    "new/plan.json": '{ "const": "second" }',
    "new/shop.xschema.jsonc": config({
      id: "Plan",
      source: { $ref: "plan.json" },
    }),
  });
  await written().toContain('"second"');
  project.write({ "new/plan.json": '{ "const": "third" }' });
  await written().toContain('"third"');
  project.remove(NAME);
  await written().not.toContain('"first"');
}, 400_000);
