// What generated code calls where a validator has no word for a keyword. It goes
// through Standard Schema, so one copy serves every validator in a file.

/** Source that a generated file carries along, by the name that it declares. */
export type Definitions = Record<string, string>;

/** Each may use those above it. */
export const RULES: Definitions = {
  stated: `/** Gives a schema the type that is written out, where the compiler cannot infer it. */
function stated<Typed>(schema: unknown): Typed {
  return schema as Typed;
}`,
  regex: `/** For patterns that a compiler's target or a linter would refuse as literals. */
function regex(source: string, flags: string): RegExp {
  return new RegExp(source, flags);
}`,
  Issue: `interface Issue {
  message: string;
  path: PropertyKey[];
}`,
  Rule: "type Rule = (value: unknown) => Issue[];",
  Parser: `type Parser<Output> = (value: unknown) => { value: Output; issues: Issue[] };`,
  Validator: `interface Validator<Output = unknown> {
  "~standard": {
    validate(value: unknown): unknown;
    types?: { output: Output } | undefined;
  };
}`,
  OutputOf: `type OutputOf<Of extends Validator> = NonNullable<Of["~standard"]["types"]>["output"];`,
  parseWith: `function parseWith(schema: Validator, input: unknown): { value: unknown; issues: Issue[] } {
  const { value, issues = [] } = schema["~standard"].validate(input) as {
    value?: unknown;
    issues?: { message: string; path?: (PropertyKey | { key: PropertyKey })[] }[];
  };
  return {
    value,
    issues: Array.from(issues, ({ message, path = [] }) => ({
      message,
      path: Array.from(path, (step) => (typeof step === "object" ? step.key : step)),
    })),
  };
}`,
  issuesOf: `function issuesOf(schema: Validator, value: unknown, ...at: PropertyKey[]): Issue[] {
  const { issues } = parseWith(schema, value);
  return issues.map(({ message, path }) => ({ message, path: [...at, ...path] }));
}`,
  fits: `function fits(schema: Validator, value: unknown): boolean {
  return parseWith(schema, value).issues.length === 0;
}`,
  unless: `function unless(isValid: boolean, message: string): Issue[] {
  return isValid ? [] : [{ message, path: [] }];
}`,
  counted: `function counted(count: number, min: number, max: number, what: string): Issue[] {
  const limit = count < min ? \`at least \${min}\` : \`at most \${max}\`;
  return unless(count >= min && count <= max, \`Must have \${limit} \${what}\`);
}`,
  isObject: `function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}`,
  itemsOf: `function itemsOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}`,
  entriesOf: `function entriesOf(value: unknown): [string, unknown][] {
  return isObject(value) ? Object.entries(value) : [];
}`,
  withOwnKeys: `/** Keeps a validator from mistaking an inherited "constructor" for a property. */
function withOwnKeys(value: unknown): unknown {
  return isObject(value) ? Object.setPrototypeOf({ ...value }, null) : value;
}`,
  sortedJson: `function sortedJson(value: unknown): string {
  return JSON.stringify(value, (_key, part: unknown) =>
    isObject(part)
      ? Object.fromEntries(entriesOf(part).sort(([a], [b]) => (a < b ? -1 : 1)))
      : part,
  );
}`,
  merged: `/** Joins two readings of one value. Where their defaults differ, the first wins. */
function merged(first: unknown, second: unknown): unknown {
  if (first === second) return first;
  if (Array.isArray(first)) {
    return first.map((item, index) => merged(item, itemsOf(second)[index]));
  }
  if (!isObject(first)) return first;
  const members = new Map(entriesOf(first));
  for (const [key, member] of entriesOf(second)) {
    members.set(key, members.has(key) ? merged(members.get(key), member) : member);
  }
  return Object.fromEntries(members);
}`,
  AllOf: `type AllOf<Parts extends Validator[]> = {
  [Index in keyof Parts]: (part: OutputOf<Parts[Index]>) => void;
}[number] extends (whole: infer Whole) => void
  ? Whole
  : never;`,
  allOf: `function allOf<Parts extends Validator[]>(...parts: Parts): Parser<AllOf<Parts>> {
  return (value) => {
    const results = parts.map((part) => parseWith(part, value));
    return {
      value: results.map((result) => result.value).reduce(merged) as AllOf<Parts>,
      issues: results.flatMap(({ issues }) => issues),
    };
  };
}`,
  anyOf: `function anyOf<Options extends Validator[]>(...options: Options): Parser<OutputOf<Options[number]>> {
  return (value) => {
    const issues: Issue[] = [];
    for (const option of options) {
      const result = parseWith(option, value);
      if (result.issues.length === 0) return result;
      issues.push(...result.issues);
    }
    return { value, issues };
  };
}`,
  oneOf: `function oneOf<Options extends Validator[]>(...options: Options): Parser<OutputOf<Options[number]>> {
  return (value) => {
    const results = options.map((option) => parseWith(option, value));
    const [only, rival] = results.filter(({ issues }) => issues.length === 0);
    if (rival) return { value, issues: unless(false, "Matches more than one option") };
    return only ?? { value, issues: results.flatMap(({ issues }) => issues) };
  };
}`,
  matches: `function matches(schema: Validator): Rule {
  return (value) => issuesOf(schema, value);
}`,
  not: `function not(schema: Validator): Rule {
  return (value) => unless(!fits(schema, value), "Matches a forbidden schema");
}`,
  ifThenElse: `function ifThenElse(test: Validator, then: Validator, otherwise: Validator): Rule {
  return (value) => issuesOf(fits(test, value) ? then : otherwise, value);
}`,
  multipleOf: `/** Unlike \`%\`, this knows that 0.3 is a multiple of 0.1. */
function multipleOf(step: number): Rule {
  return (value) => {
    const steps = typeof value === "number" ? value / step : 0;
    const slack = Number.isInteger(step) ? 0 : 4 * Number.EPSILON * Math.abs(steps);
    return unless(Math.abs(steps - Math.round(steps)) <= slack, \`Must be a multiple of \${step}\`);
  };
}`,
  characterCount: `/** Unlike \`length\`, this counts an emoji once. */
function characterCount(min: number, max: number): Rule {
  return (value) =>
    typeof value === "string" ? counted(Array.from(value).length, min, max, "characters") : [];
}`,
  itemCount: `function itemCount(min: number, max: number): Rule {
  return (value) => (Array.isArray(value) ? counted(value.length, min, max, "items") : []);
}`,
  uniqueItems: `function uniqueItems(): Rule {
  return (value) => {
    const items = itemsOf(value).map(sortedJson);
    return unless(new Set(items).size === items.length, "Items must be unique");
  };
}`,
  contains: `function contains(schema: Validator, min: number, max: number): Rule {
  return (value) => {
    const found = itemsOf(value).filter((item) => fits(schema, item));
    return counted(found.length, min, max, "matching items");
  };
}`,
  itemsFrom: `function itemsFrom(start: number, schema: Validator): Rule {
  return (value) =>
    itemsOf(value).flatMap((item, index) => (index < start ? [] : issuesOf(schema, item, index)));
}`,
  propertyCount: `function propertyCount(min: number, max: number): Rule {
  return (value) => counted(entriesOf(value).length, min, max, "properties");
}`,
  propertyNames: `function propertyNames(schema: Validator): Rule {
  return (value) => entriesOf(value).flatMap(([key]) => issuesOf(schema, key, key));
}`,
  patternProperties: `function patternProperties(pattern: RegExp, schema: Validator): Rule {
  return (value) =>
    entriesOf(value)
      .filter(([key]) => pattern.test(key))
      .flatMap(([key, member]) => issuesOf(schema, member, key));
}`,
  propertiesExcept: `/** A branch's keys are known too, if the value fits its schema. */
function propertiesExcept(
  known: (string | RegExp)[],
  schema: Validator,
  ...branches: [Validator, ...(string | RegExp)[]][]
): Rule {
  return (value) => {
    const all = known.concat(branches.flatMap(([test, ...keys]) => (fits(test, value) ? keys : [])));
    return entriesOf(value)
      .filter(([key]) => !all.some((k) => (typeof k === "string" ? k === key : k.test(key))))
      .flatMap(([key, member]) => issuesOf(schema, member, key));
  };
}`,
  ifPresent: `function ifPresent(name: string, schema: Validator): Rule {
  return (value) => (isObject(value) && Object.keys(value).includes(name) ? issuesOf(schema, value) : []);
}`,
};

/** The definitions that are called, and those that they use in turn. */
export function definitionsFor(
  called: ReadonlySet<string>,
  all: Definitions[],
): string[] {
  const needed: string[] = [];
  for (const [name, source] of all
    .flatMap((one) => Object.entries(one))
    .reverse()) {
    const mention = new RegExp(`(?<!\\w|[^.]\\.)${name}\\b`);
    const isUsed = needed.some((user) =>
      mention.test(user.replace(/\/\*.*?\*\/|".*?"|`.*?`/g, "")),
    );
    if (called.has(name) || isUsed) needed.unshift(source);
  }
  return needed;
}
