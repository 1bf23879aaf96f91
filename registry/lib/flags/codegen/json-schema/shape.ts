// What the reader makes of a schema of any draft, and what every writer is given.

export type Format =
  "email" | "uri" | "uuid" | "ipv4" | "ipv6" | "date" | "date-time";

export interface StringShape {
  kind: "string";
  format?: Format | undefined;
  /** In code points. */
  min?: number | undefined;
  max?: number | undefined;
  patterns: RegExp[];
}

export interface NumberShape {
  kind: "number";
  isInteger: boolean;
  min?: number | undefined;
  gt?: number | undefined;
  max?: number | undefined;
  lt?: number | undefined;
  multipleOf?: number | undefined;
}

export interface ArrayShape {
  kind: "array";
  /** A tuple's items. Those from the index `min` on may be missing. */
  prefix: Shape[];
  rest: Shape;
  min?: number | undefined;
  max?: number | undefined;
}

export interface Property {
  name: string;
  shape: Shape;
  description?: string | undefined;
  isRequired: boolean;
  /** Stands in for a missing value. Unless `isFinal`, it is parsed like one. */
  fill?: { value: unknown; isFinal?: boolean } | undefined;
}

export interface ObjectShape {
  kind: "object";
  properties: Property[];
  /** What unlisted keys may hold. With none, as in a flag's schema, they are dropped. */
  others?: Shape | undefined;
}

export interface UnionShape {
  kind: "union";
  options: Shape[];
  /** A value could fit two options, and must then be rejected. */
  isExclusive: boolean;
}

/** Rules test the value as it was given, before any default is filled in. */
export interface WhereShape {
  kind: "where";
  shape: Shape;
  rules: Rule[];
}

/** A shape with a name of its own. It may be found again inside itself. */
export interface NamedShape {
  kind: "named";
  /** The words from which its identifiers are made. */
  words: string;
  description?: string | undefined;
  shape: Shape;
}

export type Shape =
  | { kind: "unknown" | "never" | "null" | "boolean" }
  | { kind: "literal"; value: string | number | boolean }
  | { kind: "enum"; values: string[] }
  | { kind: "intersection"; parts: Shape[] }
  | StringShape
  | NumberShape
  | ArrayShape
  | ObjectShape
  | UnionShape
  | WhereShape
  | NamedShape;

/** A function of rules.ts and its arguments, for what validators have no word for. */
export type Rule =
  | ["matches" | "not" | "propertyNames", Shape]
  | ["ifThenElse", Shape, Shape, Shape]
  | ["uniqueItems"]
  | ["contains", Shape, number, number]
  | ["itemsFrom", number, Shape]
  | ["propertyCount", number, number]
  | ["patternProperties", RegExp, Shape]
  | ["propertiesExcept", (string | RegExp)[], Shape, ...Branch[]]
  | ["ifPresent", string, Shape];

/** Keys that are known too, in a value that fits the shape. */
export type Branch = [Shape, ...(string | RegExp)[]];

export const UNKNOWN: Shape = { kind: "unknown" };
export const NEVER: Shape = { kind: "never" };
export const NULL: Shape = { kind: "null" };

export function where(shape: Shape, rules: Rule[]): Shape {
  if (rules.length === 0 || shape === NEVER) return shape;
  return shape.kind === "where"
    ? { ...shape, rules: [...shape.rules, ...rules] }
    : { kind: "where", shape, rules };
}

export function union(all: Shape[], isExclusive = false): Shape {
  const options = all.filter((option) => option !== NEVER);
  const [first = NEVER, second] = options;
  return second ? { kind: "union", options, isExclusive } : first;
}

/** What else a union allows, if it is a nullable one. */
export function besideNull({
  options,
  isExclusive,
}: UnionShape): Shape | undefined {
  if (isExclusive || !options.includes(NULL)) return undefined;
  return union(options.filter((option) => option !== NULL));
}

export function intersection(all: Shape[]): Shape {
  if (all.includes(NEVER)) return NEVER;
  const rules = all.flatMap((part) =>
    part.kind === "where" ? part.rules : [],
  );
  const parts = [...new Set(all)]
    .map((part) => (part.kind === "where" ? part.shape : part))
    .filter((part) => part !== UNKNOWN);
  const [first = UNKNOWN, second] = parts;
  return where(second ? { kind: "intersection", parts } : first, rules);
}

export function object(properties: Property[], others?: Shape): Shape {
  return properties.some(
    ({ shape, isRequired }) => isRequired && shape === NEVER,
  )
    ? NEVER
    : { kind: "object", properties, others };
}

export function isShape(argument: Rule[number]): argument is Shape {
  return typeof argument === "object" && "kind" in argument;
}

/** The shapes that decide the type of the value itself. */
export function sidesOf(shape: Shape): Shape[] {
  if (shape.kind === "union") return shape.options;
  if (shape.kind === "intersection") return shape.parts;
  return shape.kind === "where" || shape.kind === "named" ? [shape.shape] : [];
}

/** Every shape directly inside another. */
export function childrenOf(shape: Shape): Shape[] {
  switch (shape.kind) {
    case "array":
      return [...shape.prefix, shape.rest];
    case "object":
      return [...shape.properties.map((p) => p.shape), shape.others ?? UNKNOWN];
    case "where":
      return [shape.shape, ...shape.rules.flat(2).filter(isShape)];
    default:
      return sidesOf(shape);
  }
}

/** These shapes, and all that they lead to. */
export function reach(shapes: Shape[], next = childrenOf): Shape[] {
  const found = new Set(shapes);
  for (const shape of found) {
    for (const child of next(shape)) found.add(child);
  }
  return [...found];
}

/** The shape behind any names and rules. */
export function bare(shape: Shape): Shape {
  return shape.kind === "where" || shape.kind === "named"
    ? bare(shape.shape)
    : shape;
}

/** Validators look a key up with `in`, which finds "constructor" in any object. */
export function hasInheritedName({ properties }: ObjectShape): boolean {
  return properties.some(({ name }) => name in Object.prototype);
}

/** A shape without its name, unless it needs that to refer to itself. */
export function inlined(named: NamedShape): Shape {
  return reach([named.shape]).includes(named) ? named : named.shape;
}

/** For a validator that would hold the listed keys to an object's rest too. */
export function restAsRule(shape: ObjectShape): Shape | undefined {
  const { properties, others = UNKNOWN } = shape;
  if (properties.length === 0 || others === NEVER || others === UNKNOWN)
    return undefined;
  const names = properties.map(({ name }) => name);
  return where({ ...shape, others: UNKNOWN }, [
    ["propertiesExcept", names, others],
  ]);
}
