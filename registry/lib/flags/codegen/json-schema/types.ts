import type { Names } from "../names";
import { block, documented, list, literal, propertyKey } from "../source";
import { isUnknown, neededOptions, neededParts } from "./redundancy";
import {
  type ArrayShape,
  type NamedShape,
  NEVER,
  type ObjectShape,
  reach,
  type Shape,
  sidesOf,
  UNKNOWN,
} from "./shape";

export interface TypeOptions {
  /** Whether a property with a default is always there, as it is once parsed. */
  isFilled: boolean;
  /** Declares a named object type. Unless set, as an interface. */
  declareObject?: (name: string, body: string) => string;
}

/** Writes shapes as TypeScript types, without the repeats that linters object to. */
export class TypePrinter {
  private readonly identifiers = new Map<NamedShape, string>();

  constructor(
    private readonly names: Names,
    private readonly options: TypeOptions,
  ) {}

  type(shape: Shape): string {
    return this.alternatives(shape).join(" | ");
  }

  /** Has the named ones among these declared, though no other type may mention them. */
  mention(shapes: Iterable<Shape>): void {
    for (const shape of shapes) if (shape.kind === "named") this.nameOf(shape);
  }

  /** Every named type that has been mentioned, and all that those mention. */
  declarations(): string[] {
    const declarations: string[] = [];
    for (const [{ shape, description }, name] of this.identifiers) {
      declarations.push(documented(description, this.declaration(name, shape)));
    }
    return declarations;
  }

  private declaration(name: string, shape: Shape): string {
    const body = this.type(shape);
    const [only, second] = neededOptions(shape);
    const isLiteral =
      !second && only?.kind === "object" && body.startsWith("{");
    if (!isLiteral) return `export type ${name} = ${body};`;
    return (
      this.options.declareObject?.(name, body) ??
      `export interface ${name} ${body}`
    );
  }

  private alternatives(shape: Shape): string[] {
    const texts = neededOptions(shape).map((option) =>
      this.alternative(option),
    );
    return texts.length > 0 ? [...new Set(texts)] : ["never"];
  }

  private alternative(shape: Shape): string {
    switch (shape.kind) {
      case "intersection": {
        const parts = neededParts(shape.parts).map((part) =>
          this.operand(part),
        );
        return [...new Set(parts)].join(" & ");
      }
      case "named":
        return this.nameOf(shape);
      case "literal":
        return literal(shape.value);
      case "array":
        return this.array(shape);
      case "object":
        return this.object(shape);
      default:
        return shape.kind;
    }
  }

  /** A type to apply an operator to, in parentheses if it has one of its own. */
  private operand(shape: Shape): string {
    const alternatives = this.alternatives(shape);
    const isCompound =
      alternatives.length > 1 ||
      neededOptions(shape).some(({ kind }) => kind === "intersection");
    const text = alternatives.join(" | ");
    return isCompound ? `(${text})` : text;
  }

  private nameOf(shape: NamedShape): string {
    const name = this.identifiers.get(shape) ?? this.names.type(shape.words);
    this.identifiers.set(shape, name);
    return name;
  }

  private array({ prefix, rest, min = 0 }: ArrayShape): string {
    const others = `${this.operand(rest)}[]`;
    if (prefix.length === 0 && rest !== NEVER) return others;
    const items = prefix.map((item, index) =>
      index < min ? this.type(item) : `${this.operand(item)}?`,
    );
    return list("[", rest === NEVER ? items : [...items, `...${others}`], "]");
  }

  private object(shape: ObjectShape): string {
    const { properties, others = NEVER } = shape;
    if (properties.length === 0 && !isOwnValue(shape)) {
      return `Record<string, ${this.type(others)}>`;
    }
    let hasGaps = false;
    const members = properties.map((property) => {
      const { name, description, isRequired, fill } = property;
      const isThere = isRequired || (fill && this.options.isFilled);
      hasGaps ||= !isThere;
      const key = propertyKey(name) + (isThere ? "" : "?");
      return documented(description, `${key}: ${this.type(property.shape)}`);
    });
    if (others !== NEVER) {
      const gap = hasGaps && !isUnknown(others) ? " | undefined" : "";
      members.push(`[key: string]: ${this.type(others)}${gap}`);
    }
    return block("{", members, "}", ";");
  }
}

/** A type cannot be a `Record` of itself, but can have an index signature of itself. */
function isOwnValue(record: ObjectShape): boolean {
  return reach([record.others ?? UNKNOWN], (shape) =>
    shape.kind === "object" && shape.properties.length === 0
      ? [shape.others ?? UNKNOWN]
      : sidesOf(shape),
  ).includes(record);
}
