interface Definition {
  name: string;
  note?: string;
  type: string;
  /** Plain JavaScript, so that it also runs with no compiler. */
  value: string;
}

const RULE = "z.core.$ZodCheck<unknown>";

/** What generated Zod may call. Each may use those above it. */
const DEFINITIONS: Definition[] = [
  {
    name: "where",
    note: "Tests the value as it was given, before any default is filled in.",
    type: `<Output, Input>(
  schema: z.ZodType<Output, Input>,
  ...rules: ${RULE}[]
) => z.ZodType<Output, Input>`,
    value: `(schema, ...rules) =>
  z.any().check(...rules).pipe(schema)`,
  },
  {
    name: "ownKeys",
    note: 'Keeps Zod from mistaking an inherited "constructor" for a property.',
    type: "<Output>(schema: z.ZodType<Output>) => z.ZodType<Output>",
    value: `(schema) =>
  z
    .any()
    .transform((value) =>
      typeof value === "object" && value && !Array.isArray(value)
        ? Object.assign(Object.create(null), value)
        : value,
    )
    .pipe(schema)`,
  },
  {
    name: "applying",
    note: "A rule that picks values, and reports what their schemas say of them.",
    type: `(
  pick: (value: unknown) => [z.ZodType, unknown, ...PropertyKey[]][],
) => ${RULE}`,
    value: `(pick) =>
  z.superRefine((value, context) => {
    for (const [schema, part, ...at] of pick(value)) {
      for (const { message, path } of schema.safeParse(part).error?.issues ?? []) {
        context.addIssue({ code: "custom", message, path: [...at, ...path] });
      }
    }
  })`,
  },
  {
    name: "matches",
    type: `(schema: z.ZodType) => ${RULE}`,
    value: `(schema) =>
  applying((value) => [[schema, value]])`,
  },
  {
    name: "not",
    type: `(schema: z.ZodType) => ${RULE}`,
    value: `(schema) =>
  z.refine((value) => !schema.safeParse(value).success, "Matches a forbidden schema")`,
  },
  {
    name: "ifThenElse",
    type: `(
  test: z.ZodType,
  then: z.ZodType,
  otherwise: z.ZodType,
) => ${RULE}`,
    value: `(test, then, otherwise) =>
  applying((value) => [[test.safeParse(value).success ? then : otherwise, value]])`,
  },
  {
    name: "itemsOf",
    type: "(value: unknown) => unknown[]",
    value: `(value) =>
  Array.isArray(value) ? value : []`,
  },
  {
    name: "entriesOf",
    type: "(value: unknown) => [string, unknown][]",
    value: `(value) =>
  typeof value === "object" && value ? Object.entries(value) : []`,
  },
  {
    name: "sortedJson",
    type: "(value: unknown) => string",
    value: `(value) =>
  JSON.stringify(value, (_key, part) =>
    typeof part === "object" && part && !Array.isArray(part)
      ? Object.fromEntries(entriesOf(part).sort(([a], [b]) => (a < b ? -1 : 1)))
      : part,
  )`,
  },
  {
    name: "uniqueItems",
    type: `() => ${RULE}`,
    value: `() =>
  z.refine((value) => {
    const items = itemsOf(value).map((item) => sortedJson(item));
    return new Set(items).size === items.length;
  }, "Items must be unique")`,
  },
  {
    name: "contains",
    type: `(schema: z.ZodType, min: number, max: number) => ${RULE}`,
    value: `(schema, min, max) =>
  z.refine((value) => {
    const found = itemsOf(value).filter((item) => schema.safeParse(item).success);
    return found.length >= min && found.length <= max;
  }, \`Must contain from \${min} to \${max} matching items\`)`,
  },
  {
    name: "itemsFrom",
    type: `(start: number, schema: z.ZodType) => ${RULE}`,
    value: `(start, schema) =>
  applying((value) =>
    itemsOf(value).flatMap((item, index) => (index < start ? [] : [[schema, item, index]])),
  )`,
  },
  {
    name: "propertyCount",
    type: `(min: number, max: number) => ${RULE}`,
    value: `(min, max) =>
  z.refine((value) => {
    const { length } = entriesOf(value);
    return length >= min && length <= max;
  }, \`Must have from \${min} to \${max} properties\`)`,
  },
  {
    name: "propertyNames",
    type: `(schema: z.ZodType) => ${RULE}`,
    value: `(schema) =>
  applying((value) => entriesOf(value).map(([key]) => [schema, key, key]))`,
  },
  {
    name: "patternProperties",
    type: `(pattern: RegExp, schema: z.ZodType) => ${RULE}`,
    value: `(pattern, schema) =>
  applying((value) =>
    entriesOf(value)
      .filter(([key]) => pattern.test(key))
      .map(([key, member]) => [schema, member, key]),
  )`,
  },
  {
    name: "propertiesExcept",
    type: `(known: (string | RegExp)[], schema: z.ZodType) => ${RULE}`,
    value: `(known, schema) =>
  applying((value) =>
    entriesOf(value)
      .filter(([key]) => !known.some((k) => (typeof k === "string" ? k === key : k.test(key))))
      .map(([key, member]) => [schema, member, key]),
  )`,
  },
  {
    name: "ifPresent",
    type: `(name: string, schema: z.ZodType) => ${RULE}`,
    value: `(name, schema) =>
  applying((value) =>
    entriesOf(value).some(([key]) => key === name) ? [[schema, value]] : [],
  )`,
  },
];

/** The definitions that `source` calls, so that a generated file needs only Zod. */
export function rulesFor(
  source: string,
  language: "ts" | "js" = "ts",
): string[] {
  const needed: string[] = [];
  for (const { name, note, type, value } of [...DEFINITIONS].reverse()) {
    const isCalled = new RegExp(`(?<![.\\w])${name}\\(`);
    if (![source, ...needed].some((text) => isCalled.test(text))) continue;
    const comment = note ? `/** ${note} */\n` : "";
    const annotation = language === "ts" ? `: ${type}` : "";
    needed.unshift(`${comment}const ${name}${annotation} = ${value};`);
  }
  return needed;
}
