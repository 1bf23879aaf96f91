import { isRecord } from "../../engine/values";
import { FORMATS } from "./scalars";
import type {
  ArrayShape,
  NumberShape,
  ObjectShape,
  Property,
  Rule,
  Shape,
  StringShape,
} from "./shape";

/** Filling in the default that is on trial calls for that default again. */
export class Endless extends Error {}

/**
 * Tries one property's default as generated code would. It takes every branch,
 * even once it knows the answer, since a validator may do so too.
 */
export class Trial {
  private readonly filled = new Set<Property>();

  constructor(private readonly property: Property) {}

  accepts(shape: Shape, value: unknown): boolean {
    switch (shape.kind) {
      case "unknown":
      case "never":
        return shape.kind === "unknown";
      case "null":
        return value === null;
      case "boolean":
        return typeof value === "boolean";
      case "literal":
        return value === shape.value;
      case "enum":
        return shape.values.some((one) => one === value);
      case "string":
        return typeof value === "string" && fitsString(shape, value);
      case "number":
        return typeof value === "number" && fitsNumber(shape, value);
      case "array":
        return Array.isArray(value) && this.fitsArray(shape, value);
      case "object":
        return isRecord(value) && this.fitsObject(shape, value);
      case "union": {
        const fitting = shape.options.filter((one) => this.accepts(one, value));
        return isBetween(fitting.length, 1, shape.isExclusive ? 1 : Infinity);
      }
      case "intersection":
        return all(shape.parts, (part) => this.accepts(part, value));
      case "where": {
        const obeys = all(shape.rules, (rule) => this.obeys(rule, value));
        return this.accepts(shape.shape, value) && obeys;
      }
      case "named":
        return this.accepts(shape.shape, value);
    }
  }

  private fitsArray(
    { prefix, rest, min, max }: ArrayShape,
    items: unknown[],
  ): boolean {
    return (
      all(items, (item, index) => this.accepts(prefix[index] ?? rest, item)) &&
      isBetween(items.length, min, max)
    );
  }

  private fitsObject(
    { properties, others }: ObjectShape,
    value: object,
  ): boolean {
    const missing = properties.filter(
      ({ name }) => !Object.hasOwn(value, name),
    );
    for (const property of missing) {
      if (property === this.property) throw new Endless();
      if (!property.fill || this.filled.has(property)) continue;
      // Whether that one is valid is for its own trial.
      this.filled.add(property);
      this.accepts(property.shape, property.fill.value);
    }
    return (
      all(Object.entries(value), ([key, member]) => {
        const shape =
          properties.find(({ name }) => name === key)?.shape ?? others;
        return !shape || this.accepts(shape, member);
      }) && !missing.some(({ isRequired }) => isRequired)
    );
  }

  private obeys(rule: Rule, value: unknown): boolean {
    const items: unknown[] = Array.isArray(value) ? value : [];
    const entries = isRecord(value) ? Object.entries(value) : [];
    const fitWhere = (
      isPicked: (key: string) => boolean,
      shape: Shape,
    ): boolean =>
      all(
        entries,
        ([key, member]) => !isPicked(key) || this.accepts(shape, member),
      );

    switch (rule[0]) {
      case "matches":
      case "not":
        return this.accepts(rule[1], value) === (rule[0] === "matches");
      case "ifThenElse":
        return this.accepts(
          this.accepts(rule[1], value) ? rule[2] : rule[3],
          value,
        );
      case "uniqueItems":
        return new Set(items.map(sortedJson)).size === items.length;
      case "contains": {
        const found = items.filter((item) => this.accepts(rule[1], item));
        return isBetween(found.length, rule[2], rule[3]);
      }
      case "itemsFrom":
        return all(items.slice(rule[1]), (item) => this.accepts(rule[2], item));
      case "propertyCount":
        return isBetween(entries.length, rule[1], rule[2]);
      case "propertyNames":
        return all(entries, ([key]) => this.accepts(rule[1], key));
      case "patternProperties":
        return fitWhere((key) => rule[1].test(key), rule[2]);
      case "propertiesExcept": {
        const [, always, shape, ...branches] = rule;
        const known = always.concat(
          branches.flatMap(([test, ...keys]) =>
            this.accepts(test, value) ? keys : [],
          ),
        );
        return fitWhere(
          (key) =>
            !known.some((k) =>
              typeof k === "string" ? k === key : k.test(key),
            ),
          shape,
        );
      }
      case "ifPresent":
        return (
          !entries.some(([key]) => key === rule[1]) ||
          this.accepts(rule[2], value)
        );
    }
  }
}

function fitsString(
  { format, min, max, patterns }: StringShape,
  text: string,
): boolean {
  return (
    isBetween([...text].length, min, max) &&
    patterns.every((pattern) => pattern.test(text)) &&
    (!format || FORMATS[format]().safeParse(text).success)
  );
}

function fitsNumber(shape: NumberShape, value: number): boolean {
  const {
    isInteger,
    min,
    max,
    gt = -Infinity,
    lt = Infinity,
    multipleOf,
  } = shape;
  const steps = multipleOf ? value / multipleOf : 0;
  return (
    (!isInteger || Number.isSafeInteger(value)) &&
    isBetween(value, min, max) &&
    value > gt &&
    value < lt &&
    Math.abs(steps - Math.round(steps)) <= 4 * Number.EPSILON * Math.abs(steps)
  );
}

function isBetween(value: number, min = -Infinity, max = Infinity): boolean {
  return value >= min && value <= max;
}

function all<Item>(
  items: Item[],
  test: (item: Item, index: number) => boolean,
): boolean {
  return items.filter(test).length === items.length;
}

function sortedJson(value: unknown): string {
  return JSON.stringify(value, (_key, part: unknown) =>
    isRecord(part)
      ? Object.fromEntries(
          Object.entries(part).sort(([a], [b]) => (a < b ? -1 : 1)),
        )
      : part,
  );
}
