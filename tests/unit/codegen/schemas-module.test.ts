import { expect, test } from "vitest";
import { z } from "zod";
import { createSchemaClient } from "@/lib/flags/codegen/schema-client";
import {
  schemasModule,
  type SchemaFile,
} from "@/lib/flags/codegen/schemas-module";
import { compileErrors, convert, run } from "./generated";

const DRAFT_7 = "http://json-schema.org/draft-07/schema#";
const DRAFT_2020 = "https://json-schema.org/draft/2020-12/schema";

function file(key: string, json: unknown): SchemaFile {
  return { key, file: `${key.replace(":", "/")}.schema.json`, json };
}

const PROFILE = file("user:Profile", {
  description: "Who is signed in",
  type: "object",
  properties: {
    name: { type: "string", minLength: 1 },
    plan: { enum: ["free", "pro"], default: "free" },
    address: { $ref: "../geo/Address.schema.json" },
  },
  required: ["name"],
  additionalProperties: false,
});
const ADDRESS = file("geo:Address", {
  type: "object",
  properties: { city: { type: "string" } },
});

test("the Zod is what a person would write", async () => {
  expect((await schemasModule([PROFILE, ADDRESS])).source)
    .toMatchInlineSnapshot(`
    "// Written by \`flags schemas\`. Run that again instead of editing this file.
    // Fingerprint: d5e2110f11af22c23799425219338669392273ef

    import { z } from "zod";

    export { createSchemaClient } from "./codegen/schema-client";

    const geoAddressSchema = z.looseObject({
      city: z.string().optional(),
    });

    /** Who is signed in */
    const userProfileSchema = z.strictObject({
      name: z.string().min(1),
      plan: z.enum(["free", "pro"]).prefault("free"),
      address: geoAddressSchema.optional(),
    });

    export const schemas = {
      "user:Profile": userProfileSchema,
      "geo:Address": geoAddressSchema,
    };

    export type SchemaKey = keyof typeof schemas;

    export type SchemaType<Key extends SchemaKey> = z.output<(typeof schemas)[Key]>;
    "
  `);
});

test("schemas are typed by key, and a wrong key does not compile", async () => {
  const { source } = await schemasModule([
    PROFILE,
    ADDRESS,
    file("reg:Exp", {
      items: { $ref: "#" },
      patternProperties: { a: { $ref: "#" } },
    }),
  ]);
  const use = `
    import { createSchemaClient, schemas, type SchemaType } from "./schemas.gen";
    const client = createSchemaClient({ schemas, defaultNamespace: "user" });
    export const profile: SchemaType<"user:Profile"> = client.parse("Profile", {});
    export const plan: "free" | "pro" = profile.plan;
    export const city: string | undefined = client.parse("geo:Address", {}).city;
    // @ts-expect-error It is in another namespace.
    client.get("Address");
    // @ts-expect-error It is misspelled.
    export type Wrong = SchemaType<"user:Profil">;
    // @ts-expect-error There is no such namespace.
    createSchemaClient({ schemas, defaultNamespace: "shop" });`;
  expect(compileErrors({ "schemas.gen.ts": source, "use.ts": use })).toEqual(
    [],
  );
});

test("the client finds a schema by its id, and names the keys when it cannot", () => {
  const client = createSchemaClient({
    schemas: { "user:Age": z.int() },
    defaultNamespace: "user",
  });
  expect([
    client.parse("Age", 3),
    client.safeParse("user:Age", "3").success,
  ]).toEqual([3, false]);
  expect(() => client.get("Name" as never)).toThrow(
    'There is no schema "Name". Use one of: user:Age.',
  );
});

test("nested defaults are filled in, and quotes in them stay text", async () => {
  const text = '"a" `${b}` */ \\\n';
  const inner = {
    type: "object",
    default: {},
    properties: { text: { default: text, description: text } },
  };
  const { schema } = await convert({ type: "object", properties: { inner } });
  expect(schema?.parse({})).toEqual({ inner: { text } });
});

test.each<[string, object, unknown, unknown]>([
  ["recursion", { type: "array", items: { $ref: "#" } }, [[[]]], [[[1]]]],
  [
    "a draft 7 tuple",
    { $schema: DRAFT_7, items: [{ type: "string" }], additionalItems: false },
    ["a"],
    ["a", 1],
  ],
  [
    "draft 7 dependencies",
    { $schema: DRAFT_7, dependencies: { a: ["b"] } },
    { a: 1, b: 1 },
    { a: 1 },
  ],
  [
    "a draft 7 anchor",
    {
      $schema: DRAFT_7,
      allOf: [{ $ref: "#n" }],
      definitions: { n: { $id: "#n", type: "null" } },
    },
    null,
    1,
  ],
  [
    "what draft 7 ignores beside $ref",
    {
      $schema: DRAFT_7,
      $ref: "#/definitions/n",
      maximum: 1,
      definitions: { n: { type: "number" } },
    },
    2,
    "2",
  ],
  [
    "what 2020-12 heeds beside $ref",
    {
      $schema: DRAFT_2020,
      $ref: "#/$defs/n",
      maximum: 1,
      $defs: { n: { type: "number" } },
    },
    1,
    2,
  ],
  [
    "a format, which is a note",
    { type: "string", format: "email" },
    "nobody",
    1,
  ],
  [
    "an asserted format",
    { "x-assert-formats": true, type: "string", format: "email" },
    "a@example.com",
    "nobody",
  ],
])("%s is converted exactly", async (_name, json, valid, invalid) => {
  const { schema } = await convert(json);
  expect(
    [valid, invalid].map((value) => schema?.safeParse(value).success),
  ).toEqual([true, false]);
});

test.each<[unknown, string]>([
  [
    { properties: { "a/b": { minLenght: 1 } } },
    "#/properties/a~1b/minLenght is not a keyword.",
  ],
  [{ items: { $dynamicRef: "#a" } }, "#/items/$dynamicRef is not supported."],
  [
    { $ref: "https://example.com/a.json" },
    '#/$ref points to "https://example.com/a.json"',
  ],
  [
    { $schema: DRAFT_2020, $dynamicRef: "#a" },
    '#/$dynamicRef points to "#a", but nothing is at "#a".',
  ],
  [{ $ref: "#" }, "#/$ref leads back to itself"],
  [{ minimum: "1" }, "#/minimum is malformed"],
  [{ pattern: "(" }, '#/pattern has "("'],
  [
    { $schema: "http://json-schema.org/draft-03/schema#" },
    "#/$schema names an unsupported draft.",
  ],
  [
    { $schema: DRAFT_7, prefixItems: [] },
    "#/prefixItems means nothing in draft 7.",
  ],
  [[], "# is not a schema."],
])("%j is refused with its path", async (json, start) => {
  const { schema, refusal } = await convert(json);
  expect(refusal).toContain(`app/Thing.schema.json${start}`);
  expect(schema).toBeUndefined();
});

test("a refusal costs that schema and those that refer to it, and no other", async () => {
  const { source, refusals } = await schemasModule([
    PROFILE,
    file("geo:Address", { $dynamicRef: "#a" }),
    file("user:Age", { type: "integer" }),
  ]);
  expect(Object.keys(run<{ schemas: object }>(source).schemas)).toEqual([
    "user:Age",
  ]);
  expect([...refusals.keys()]).toEqual(["user:Profile", "geo:Address"]);
});
