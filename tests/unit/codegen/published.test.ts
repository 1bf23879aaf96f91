// Schemas as people publish them: older drafts, editors' keywords, mistakes and size.

import { describe, expect, test } from "vitest";
import { validate } from "@/lib/flags/engine/schema";
import { compileErrors, convert, moduleOf, TARGETS } from "./generated";
import { complaints } from "./lint";

const DRAFT_4 = "http://json-schema.org/draft-04/schema#";
const DRAFT_6 = "http://json-schema.org/draft-06/schema#";
const DRAFT_7 = "http://json-schema.org/draft-07/schema#";
const DRAFT_2019 = "https://json-schema.org/draft/2019-09/schema";
const DRAFT_2020 = "https://json-schema.org/draft/2020-12/schema";
const FILE = "app/Thing.schema.json";

const times = <T>(count: number, make: (index: number) => T): T[] =>
  Array.from({ length: count }, (_, index) => make(index));
const objectOf = (properties: object, more = {}) => ({
  type: "object",
  properties,
  ...more,
});

const EXACT: [
  name: string,
  schema: object,
  valid: unknown[],
  invalid: unknown[],
][] = [
  [
    "draft 4's switches on limits",
    {
      $schema: DRAFT_4,
      minimum: 1,
      exclusiveMinimum: true,
      maximum: 3,
      exclusiveMaximum: false,
    },
    [2, 3],
    [1, 4],
  ],
  [
    "an integer whose limits are those of the safe ones",
    { type: "integer", minimum: 1 - 2 ** 53, maximum: 2 ** 53 - 1 },
    [1 - 2 ** 53, 2 ** 53 - 1],
    [-(2 ** 53), 2 ** 53, 1.5],
  ],
  [
    "draft 4's id",
    {
      $schema: DRAFT_4,
      id: "https://example.com/a.json",
      items: { $ref: "https://example.com/a.json#n" },
      definitions: { n: { id: "#n", type: "null" } },
    },
    [[null]],
    [[1]],
  ],
  [
    "draft 6",
    { $schema: DRAFT_6, exclusiveMinimum: 1, contains: { const: 1 } },
    [2, [1]],
    [1, [2]],
  ],
  [
    "draft 2019-09's tuples, and its keywords beside $ref",
    {
      $schema: DRAFT_2019,
      $ref: "#/$defs/pair",
      unevaluatedItems: false,
      $defs: { pair: { items: [{ type: "string" }] } },
    },
    [[], ["a"]],
    [[1], ["a", 1]],
  ],
  [
    "$recursiveRef",
    {
      $schema: DRAFT_2019,
      $recursiveAnchor: true,
      type: "array",
      items: { $recursiveRef: "#" },
    },
    [[[[]]]],
    [[[1]]],
  ],
  [
    "a $dynamicRef that only one schema answers",
    {
      $schema: DRAFT_2020,
      items: { $dynamicRef: "#entry" },
      $defs: { entry: { $dynamicAnchor: "entry", type: "null" } },
    },
    [[null]],
    [[1]],
  ],
  [
    "additionalItems with no tuple, which no draft heeds",
    { $schema: DRAFT_2020, items: { type: "null" }, additionalItems: false },
    [[null, null]],
    [[1]],
  ],
  [
    "unevaluatedProperties beside if",
    objectOf(
      { kind: { enum: ["disk", "web"] } },
      {
        if: objectOf({ kind: { const: "disk" } }),
        then: objectOf({ path: { type: "string" } }),
        else: { patternProperties: { "^url": { type: "string" } } },
        unevaluatedProperties: false,
      },
    ),
    [
      { kind: "disk", path: "/" },
      { kind: "web", url2: "/" },
    ],
    [
      { kind: "disk", url: "/" },
      { kind: "web", path: "/" },
    ],
  ],
  [
    "unevaluatedProperties beside branches within branches",
    {
      anyOf: [
        objectOf(
          { a: { const: 1 } },
          { required: ["a"], dependentSchemas: { a: objectOf({ b: {} }) } },
        ),
        { required: ["open"], additionalProperties: true },
        {},
      ],
      unevaluatedProperties: { type: "null" },
    },
    [{ a: 1, b: 1 }, { open: 1, c: 1 }, { c: null }, 1],
    [{ a: 2 }, { b: 1 }, { a: null, b: 1 }, { a: 1, c: 1 }],
  ],
  [
    "a pattern with a Unicode class and needless escapes",
    { pattern: "^[\\p{L}\\-\\' ]+\\.?$" },
    ["Côte-d'Or", "Åland."],
    ["p{L}", "A1", "A+"],
  ],
  [
    "a oneOf that repeats a constant",
    { oneOf: [{ const: "a" }, { enum: ["a", "b"] }] },
    ["b"],
    ["a"],
  ],
  [
    "a draft 7 root that is a $ref to its own $id",
    {
      $schema: DRAFT_7,
      $id: "https://example.com/a.json",
      $ref: "https://example.com/a.json#/definitions/n",
      definitions: { n: { type: "null" } },
    },
    [null],
    [1],
  ],
  [
    "an integer of 64 bits",
    { type: "integer", minimum: 0, maximum: 2 ** 63 },
    [2 ** 60, 1],
    [1.5, -1],
  ],
  [
    "limits that nothing meets",
    { minimum: 2, maximum: 1, minLength: 2, maxLength: 1 },
    [null],
    [1, "a"],
  ],
  [
    "one value between the limits",
    { type: "integer", minimum: 1.5, maximum: 1.5 },
    [],
    [1, 1.5],
  ],
  ["a step with a fraction", { multipleOf: 0.01 }, [0.07, 19.99, 0], [0.075]],
  [
    "keys that mean something to a validator",
    objectOf(
      Object.fromEntries(
        ["+", "...", "a?", "[string]", "b\\?", "@", ""].map((key) => [
          key,
          { type: "null" },
        ]),
      ),
      { required: ["+", "...", "a?", "[string]", "b\\?", "@", ""] },
    ),
    [
      {
        "+": null,
        "...": null,
        "a?": null,
        "[string]": null,
        "b\\?": null,
        "@": null,
        "": null,
        c: 1,
      },
    ],
    [
      {
        "+": null,
        "...": null,
        "[string]": null,
        "b\\?": null,
        "@": null,
        "": null,
      },
    ],
  ],
  [
    "the same keys, when optional",
    objectOf(
      Object.fromEntries(
        ["+", "...", "a?", "[string]", "@"].map((key) => [
          key,
          { type: "null" },
        ]),
      ),
    ),
    [{}, { c: 1, a: 1 }],
    [{ "+": 1 }, { "...": 1 }, { "a?": 1 }, { "[string]": 1 }, { "@": 1 }],
  ],
  [
    "keys that every object inherits",
    objectOf({
      toString: { type: "number" },
      valueOf: { type: "number", default: 1 },
    }),
    [{}, { toString: 1 }],
    [{ toString: "a" }, { valueOf: "a" }, []],
  ],
  [
    "a record that holds such keys",
    { type: "object", additionalProperties: { type: "string" } },
    [{ constructor: "a", prototype: "b" }],
    [{ constructor: 1 }, { prototype: 1 }, []],
  ],
  [
    "asserted formats",
    {
      "x-assert-formats": true,
      ...objectOf({
        a: { format: "date-time" },
        b: { format: "uri" },
        c: { format: "ipv6" },
      }),
    },
    [{ a: "2027-01-10T09:00:00+01:00", b: "https://example.com", c: "::1" }],
    [{ a: "2027-01-10" }, { b: "example" }, { c: "1.2.3.4" }],
  ],
  [
    "a union of more options than a validator has overloads for",
    {
      anyOf: times(40, (n) =>
        objectOf({ n: { const: n } }, { required: ["n"] }),
      ),
    },
    [{ n: 39 }],
    [{ n: 40 }],
  ],
];

const TREE = objectOf({
  name: { type: "string", default: "leaf" },
  children: { type: "array", items: { $ref: "#" }, default: [] },
});

const FILLED: [
  name: string,
  schema: object,
  given: unknown,
  filled: unknown,
][] = [
  [
    "inside another",
    objectOf({ a: objectOf({ b: { default: [1] } }, { default: {} }) }),
    { c: 1 },
    { a: { b: [1] }, c: 1 },
  ],
  [
    "inside a member that is given",
    objectOf({ a: objectOf({ b: { default: null } }) }),
    { a: {} },
    { a: { b: null } },
  ],
  [
    "in a tree",
    TREE,
    { children: [{}] },
    { name: "leaf", children: [{ name: "leaf", children: [] }] },
  ],
  [
    "from each part of an allOf, of which the first wins",
    {
      allOf: [
        objectOf({ a: { default: 1 } }),
        objectOf({ a: { default: 2 }, b: { default: 3 } }),
      ],
    },
    {},
    { a: 1, b: 3 },
  ],
  [
    "from the option that fits",
    {
      anyOf: [
        objectOf({ a: { default: 1 } }, { required: ["x"] }),
        objectOf({ b: { default: 2 } }),
      ],
    },
    {},
    { b: 2 },
  ],
  [
    "after the rules are tested",
    objectOf({ a: { default: 1 } }, { maxProperties: 0 }),
    {},
    { a: 1 },
  ],
  [
    "in a short tuple, which stays short",
    {
      type: "array",
      prefixItems: [objectOf({ a: { default: 1 } }), { type: "string" }],
    },
    [{}],
    [{ a: 1 }],
  ],
];

describe.each(TARGETS)("%s", (target) => {
  test.each(EXACT)("converts %s", async (_name, json, valid, invalid) => {
    const { schema, refusal } = await convert(json, target);
    expect(refusal).toBeUndefined();
    const accepted = [...valid, ...invalid].filter(
      (value) => schema?.safeParse(value).success,
    );
    expect(accepted).toEqual(valid);
  });

  test.each(FILLED)(
    "fills in a default %s",
    async (_name, json, given, filled) => {
      const { schema } = await convert(json, target);
      const before = structuredClone(given);
      expect(schema?.parse(given)).toEqual(filled);
      expect(given).toEqual(before);
    },
  );

  test("a fault deep in a tree is found, and forgotten once it is mended", async () => {
    const { schema } = await convert({ ...TREE, maxProperties: 2 }, target);
    const leaf: { name: unknown } = { name: 1 };
    const tree = times(40, String).reduce<object>(
      (child) => ({ children: [child] }),
      leaf,
    );
    expect(schema?.safeParse(tree).success).toBe(false);
    leaf.name = "mended";
    expect(schema?.safeParse(tree).success).toBe(true);
  });

  test("an issue has the path of the member at fault", async () => {
    const inner = {
      allOf: times(5, (n) =>
        objectOf({ [`k${n}`]: { type: "array", uniqueItems: true } }),
      ),
    };
    const { native } = await convert(
      objectOf({ a: { type: "array", items: inner } }),
      target,
    );
    expect(validate(native, { a: [{ k4: [1, 1] }] })).toEqual({
      ok: false,
      problem: "fails the schema (a.0.k4: Items must be unique)",
    });
  });
});

test.each<[string, object, string, unknown]>([
  [
    "an editor's keyword",
    objectOf({
      a: { enum: [1], enumDescriptions: ["one"] },
      b: { enumDescriptions: [] },
    }),
    "#/properties/a/enumDescriptions (and 1 more) is not a keyword, and is ignored.",
    { a: 1 },
  ],
  [
    "a word that is near a keyword, with another kind of value",
    { note: "Ask first" },
    "#/note is not a keyword, and is ignored.",
    1,
  ],
  [
    "Angular's $default",
    { $default: { $source: "argv" } },
    "#/$default is not a keyword, and is ignored.",
    1,
  ],
  [
    "a later draft's keyword",
    { $schema: DRAFT_7, unevaluatedProperties: false },
    "#/unevaluatedProperties is ignored, as it means nothing in draft 7. To apply it, set $schema to draft 2020-12.",
    { a: 1 },
  ],
  [
    "a default that fails the branch that it is in",
    objectOf({
      a: {
        anyOf: [objectOf({ b: { const: 1 } }), {}],
        unevaluatedProperties: false,
        default: { b: 2 },
      },
    }),
    "#/properties/a/default fails its own schema, and is ignored.",
    {},
  ],
  [
    "a default that fails its schema",
    objectOf({ a: { type: "string", default: 1 } }),
    "#/properties/a/default fails its own schema, and is ignored.",
    {},
  ],
  [
    "a default that holds itself",
    objectOf({ a: { allOf: [{ $ref: "#" }], default: {} } }),
    "#/properties/a/default would be filled in inside itself without end, and is ignored.",
    { a: {} },
  ],
  [
    "a limit beside $ref in draft 7",
    {
      $schema: DRAFT_7,
      $ref: "#/definitions/s",
      minLength: 3,
      definitions: { s: { type: "string" } },
    },
    "#/minLength is ignored, as draft 7 ignores all that is beside $ref. To apply it, put the $ref in an allOf.",
    "a",
  ],
])("%s is dropped with a warning", async (_name, json, warning, value) => {
  const { schema, warnings } = await convert(json);
  expect(warnings).toEqual([FILE + warning]);
  expect(schema?.parse(value)).toEqual(value);
});

test("const in draft 4 is applied, as editors apply it, with a warning", async () => {
  const { schema, warnings } = await convert({ $schema: DRAFT_4, const: 1 });
  expect(warnings).toEqual([
    `${FILE}#/const is not in draft 4, but is applied.`,
  ]);
  expect([1, 2].map((value) => schema?.safeParse(value).success)).toEqual([
    true,
    false,
  ]);
});

test.each<[string, unknown, string]>([
  ["maxitems", 1, "maxItems"],
  ["min_length", 1, "minLength"],
  ["requierd", ["a"], "required"],
  ["tpye", "string", "type"],
  ["additionalProperty", false, "additionalProperties"],
  ["ref", "#/a", "$ref"],
  ["defualt", 1, "default"],
])("%s is refused as a misspelling", async (keyword, value, meant) => {
  expect((await convert({ [keyword]: value })).refusal).toContain(
    `#/${keyword} is not a keyword. Correct it to "${meant}"`,
  );
});

test.each([
  "\\Aa",
  "a\\z",
  "^[[:alpha:]]+$",
  "(?i)a",
  "\\h",
  "\\pL",
  "\\x{41}",
])(
  "the pattern %s, which is another language's, is refused",
  async (pattern) => {
    expect((await convert({ pattern })).refusal).toBe(
      `${FILE}#/pattern has ${JSON.stringify(pattern)}, which is not a regular expression in JavaScript.`,
    );
  },
);

test("a $dynamicRef that two schemas could answer is refused", async () => {
  const { refusal } = await convert({
    $schema: DRAFT_2020,
    $dynamicAnchor: "entry",
    $ref: "list",
    $defs: {
      list: {
        $id: "list",
        $dynamicAnchor: "entry",
        items: { $dynamicRef: "#entry" },
      },
    },
  });
  expect(refusal).toBe(
    `${FILE}#/$defs/list/items/$dynamicRef depends on who refers to it. Use $ref.`,
  );
});

test("a oneOf of described texts becomes an enum", async () => {
  const { source } = await convert({
    oneOf: [{ const: "a", title: "First" }, { enum: ["b", "c"] }],
  });
  expect(source).toContain('const appThingSchema = z.enum(["a", "b", "c"]);');
});

test("a key that ArkType would read as an escape is refused by name", async () => {
  expect((await convert(objectOf({ "b\\": {} }), "arktype")).refusal).toBe(
    `${FILE} names the property "b\\\\", which this adapter cannot spell. Use another.`,
  );
});

test.each(["valibot", "arktype", "effect"] as const)(
  "%s forgives no rounding error where the step is whole",
  async (target) => {
    const { schema } = await convert({ multipleOf: 2 }, target);
    expect(
      [2 ** 53 - 2, 2 ** 53 - 1].map((n) => schema?.safeParse(n).success),
    ).toEqual([true, false]);
  },
);

test("OpenAPI's nullable is refused, since validators disagree on it", async () => {
  expect((await convert({ type: "string", nullable: true })).refusal).toContain(
    '#/nullable is OpenAPI\'s, and validators disagree on it. Add "null" to the type.',
  );
});

test("schemas that are too wide, long or deep for the compiler to infer still compile", async () => {
  const defs = (count: number, make: (index: number) => object) => ({
    $defs: Object.fromEntries(times(count, (n) => [`d${n}`, make(n)])),
  });
  const refs = (count: number) =>
    times(count, (n) => ({ $ref: `#/$defs/d${n}` }));
  const choice = (n: number) => ({
    anyOf: times(3, (k) => objectOf({ [`p${n}x${k}`]: { type: "string" } })),
  });
  const untyped = defs(20, (n) => ({
    properties: { [`p${n}`]: { type: "string" } },
  }));
  const large = [
    TREE,
    // As stylelint's is: parts with no type, each of which is a union of all six.
    { type: "object", allOf: refs(20), ...untyped },
    { allOf: refs(20), ...untyped },
    { allOf: times(48, (n) => objectOf({ [`p${n}`]: { type: "string" } })) },
    { allOf: times(14, choice) },
    {
      allOf: times(14, (n) =>
        objectOf({ shared: choice(n) }, { required: ["shared"] }),
      ),
    },
    {
      $schema: DRAFT_2019,
      $ref: "#/$defs/d60",
      ...defs(61, (n) => ({
        ...objectOf({ [`p${n}`]: { type: "string" } }),
        ...(n > 0 && { $ref: `#/$defs/d${n - 1}` }),
      })),
    },
    times(60, String).reduce<object>(
      (items) => ({ type: ["array", "null"], items }),
      { type: "string" },
    ),
    { type: ["string", "object"], additionalProperties: { $ref: "#" } },
    ...[...EXACT, ...FILLED].map(([, json]) => json),
  ];
  const use = `
    export const last: string | undefined = (null as unknown as SchemaType<"app:S3">).p47;
    // @ts-expect-error It is a string.
    export const wrong: number | undefined = (null as unknown as SchemaType<"app:S1">).p19;
    export const shared: object = (null as unknown as SchemaType<"app:S5">).shared;`;
  const files: Record<string, string> = {};
  for (const target of [...TARGETS, "types" as const]) {
    files[`${target}.ts`] = (await moduleOf(large, target)) + use;
    expect(files[`${target}.ts`]).toContain(`"app:S8"`);
  }
  expect(compileErrors(files)).toEqual([]);

  // A part that the type cannot afford is still checked.
  const { schema } = await convert(large[4]);
  expect(schema?.safeParse({ p13x0: 1, p13x1: 1, p13x2: 1 }).success).toBe(
    false,
  );
}, 600_000);

test("the functions that a file carries pass the strictest compiler and linters", async () => {
  const everyRule = [
    TREE,
    { type: "number", multipleOf: 0.5 },
    {
      type: "string",
      maxLength: 2,
      pattern: "^\\-\u0001",
      not: { const: "a" },
    },
    {
      type: "array",
      prefixItems: [{}, {}],
      minItems: 1,
      contains: {},
      unevaluatedItems: {},
    },
    objectOf(
      { toString: {} },
      { minProperties: 1, dependentRequired: { a: ["b"] } },
    ),
    {
      oneOf: [objectOf({ a: { default: 1 } }), { additionalProperties: true }],
      unevaluatedProperties: false,
    },
    {
      allOf: times(5, (n) => objectOf({ [`p${n}`]: {} })),
      if: { const: 1 },
      else: { const: 2 },
    },
  ];
  const files: Record<string, string> = {};
  for (const target of TARGETS)
    files[`${target}.ts`] = await moduleOf(everyRule, target);
  expect(await complaints(files)).toEqual([]);
}, 600_000);
