import type { Names } from "../names";
import {
  block,
  call,
  documented,
  list,
  literal,
  propertyKey,
  regexLiteral,
} from "../source";
import { type Definitions, definitionsFor, RULES } from "./rules";
import {
  childrenOf,
  intersection,
  isShape,
  type NamedShape,
  type Property,
  type Rule,
  type Shape,
  where,
} from "./shape";
import { type TypeOptions, TypePrinter } from "./types";
import { affordable } from "./width";

/** A shape whose code is the writer's to choose. */
export type Written = Exclude<Shape, NamedShape>;

/** All that differs from one validator to the next. */
export interface Writer {
  /** The import that this code needs. */
  imports(code: string): string;
  /** What its code may call, beside the shared rules. */
  definitions: Definitions;
  write(shape: Written, printer: Printer): string;
  /** Refers to a variable that is not yet set. */
  lazy(variable: string, printer: Printer): string;
  /** The type of a schema that returns `type`. */
  schemaType(type: string): string;
  /** The names of properties that it has no way to write. */
  unspellable?: RegExp;
  /** Makes a Standard Schema of a schema, if it is none already. */
  standard?(code: string): string;
}

/** Past this depth a type is written out, as the compiler would give up inferring it. */
const DEEPEST_INFERRED = 16;

interface Variable {
  name: string;
  /** Missing while it is still being written. */
  code?: string;
  isStated: boolean;
  depth: number;
}

/** Writes shapes with one writer, and keeps track of what that code needs above it. */
export class Printer {
  readonly types: TypePrinter;
  readonly called = new Set<string>();
  private readonly variables = new Map<NamedShape, Variable>();

  constructor(
    readonly writer: Writer,
    private readonly names: Names,
    typeOptions: TypeOptions = { isFilled: true },
  ) {
    this.types = new TypePrinter(names, typeOptions);
  }

  code(shape: Shape): string {
    if (shape.kind === "named") return this.reference(shape);
    if (shape.kind === "intersection") {
      const typed = affordable(shape.parts);
      const checked = shape.parts.filter((part) => !typed.includes(part));
      const rules = checked.map((part): Rule => ["matches", part]);
      if (rules.length > 0) return this.code(where(intersection(typed), rules));
    }
    return this.writer.write(shape, this);
  }

  codes(shapes: Shape[]): string[] {
    return shapes.map((shape) => this.code(shape));
  }

  /** A schema as the shared rules take it. */
  standard(shape: Shape): string {
    const code = this.code(shape);
    return this.writer.standard?.(code) ?? code;
  }

  /** Calls one of the definitions, which the file will then carry. */
  call(name: string, ...args: string[]): string {
    this.called.add(name);
    return call(name, ...args);
  }

  /** `allOf`, `anyOf` or `oneOf` of the shared rules. */
  combine(name: "allOf" | "anyOf" | "oneOf", shapes: Shape[]): string {
    return this.call(name, ...shapes.map((shape) => this.standard(shape)));
  }

  rules(rules: Rule[]): string[] {
    const argument = (value: Rule[number]): string => {
      if (value instanceof RegExp) return this.regex(value);
      if (Array.isArray(value)) return list("[", value.map(argument), "]");
      return isShape(value) ? this.standard(value) : literal(value);
    };
    return rules.map(([name, ...args]) =>
      this.call(name, ...args.map(argument)),
    );
  }

  regex(pattern: RegExp): string {
    return (
      regexLiteral(pattern) ??
      this.call("regex", literal(pattern.source), literal(pattern.flags))
    );
  }

  /** An object literal with a documented line for each property, and then `more`. */
  fields(
    properties: Property[],
    print: (property: Property) => string,
    {
      keyOf = ({ name }: Property): string => name,
      more = [] as string[],
    } = {},
  ): string {
    const lines = properties.map((property) =>
      documented(
        property.description,
        `${propertyKey(keyOf(property))}: ${print(property)}`,
      ),
    );
    return block("{", [...lines, ...more], "}");
  }

  /** The named schemas that the code refers to, each below those that it uses. */
  declarations(): string[] {
    return [...this.variables].map(([shape, { name, code = "", isStated }]) => {
      if (!isStated)
        return documented(shape.description, `const ${name} = ${code};`);
      const type = this.writer.schemaType(this.types.type(shape));
      return documented(
        shape.description,
        `const ${name}: ${type} = ${this.call("stated", code)};`,
      );
    });
  }

  /** Where one schema's type is written out, all the named schemas export theirs. */
  mentionTypes(): void {
    if (![...this.variables.values()].some(({ isStated }) => isStated)) return;
    this.types.mention(this.variables.keys());
  }

  private reference(shape: NamedShape): string {
    const known = this.variables.get(shape);
    if (known?.code) return known.name;
    if (known) {
      known.isStated = true;
      return this.writer.lazy(known.name, this);
    }
    const name = this.names.variable(`${shape.words} schema`);
    const variable: Variable = { name, isStated: false, depth: 0 };
    this.variables.set(shape, variable);
    variable.code = this.code(shape.shape);
    const depth = this.depthOf(shape.shape);
    variable.isStated ||= depth > DEEPEST_INFERRED;
    variable.depth = variable.isStated ? 0 : depth;
    this.variables.delete(shape);
    this.variables.set(shape, variable);
    return name;
  }

  private depthOf(shape: Shape): number {
    if (shape.kind === "named") return this.variables.get(shape)?.depth ?? 0;
    const inner = shape.kind === "where" ? [shape.shape] : childrenOf(shape);
    return 1 + Math.max(0, ...inner.map((child) => this.depthOf(child)));
  }
}

/** The definitions that these printers' code calls, once all of it is written. */
export function definitionsOf(...printers: Printer[]): string[] {
  return definitionsFor(
    new Set(printers.flatMap(({ called }) => [...called])),
    [RULES, ...printers.map(({ writer }) => writer.definitions)],
  );
}

/** A call of each function whose limit is set, such as `min(1)`. */
export function limits(all: Record<string, number | undefined>): string[] {
  return Object.entries(all).flatMap(([name, limit]) =>
    limit === undefined ? [] : call(name, literal(limit)),
  );
}
