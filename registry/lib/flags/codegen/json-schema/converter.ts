import { arrayShape } from "./arrays";
import { asEnum, constantShapes } from "./constants";
import { dropBadDefaults } from "./defaults";
import { isAssertion, type JsonType, TYPES } from "./keywords";
import { ALWAYS, type SchemaNode, SOMETIMES } from "./node";
import { objectShape } from "./objects";
import { formatOf, numberShape, stringShape } from "./scalars";
import {
  intersection,
  type NamedShape,
  NEVER,
  NULL,
  type Property,
  type Rule,
  type Shape,
  UNKNOWN,
  union,
  where,
} from "./shape";

/** Assertions that are not about one type of value. */
const GENERAL = /^(\$ref|type|enum|const|allOf|anyOf|oneOf|not|if|then|else)$/;

/** A schema nested deeper than this is given a name, for people and for the compiler. */
const DEEPEST = 8;

/** The reader: turns JSON Schema into a shape that accepts the same values. */
export class Converter {
  /** The properties whose defaults are yet to be tried, and the schema that states each. */
  readonly defaults = new Map<Property, SchemaNode>();
  private readonly named = new Map<SchemaNode, Map<string, NamedShape>>();
  /** How to forget each name that the present document has added. */
  private undo: (() => void)[] = [];
  private depth = 0;

  /** Converts a whole document, or throws a Refusal and keeps nothing of it. */
  document(root: SchemaNode): NamedShape {
    try {
      const shape = this.declare(root, TYPES);
      dropBadDefaults(this.defaults);
      return shape;
    } catch (error) {
      for (const forget of this.undo) forget();
      throw error;
    } finally {
      this.defaults.clear();
      this.undo = [];
      this.depth = 0;
    }
  }

  /** The values that `node` allows, among those of the types `within`. */
  convert(node: SchemaNode, within: readonly JsonType[] = TYPES): Shape {
    const isTooDeep =
      this.depth >= DEEPEST &&
      node.has("properties", "items", "anyOf", "oneOf", "allOf");
    if (isTooDeep) return this.declare(node, within);
    this.depth++;
    const shape = this.shapeOf(node, typesOf(node, within));
    this.depth--;
    return shape;
  }

  private shapeOf(node: SchemaNode, types: JsonType[]): Shape {
    const each = (keyword: "allOf" | "anyOf" | "oneOf"): Shape[] =>
      node.under(keyword).map((branch) => this.convert(branch, types));

    const parts = [...constantShapes(node, types), ...each("allOf")];
    if (node.has("anyOf")) parts.push(union(each("anyOf")));
    if (node.has("oneOf")) {
      const options = each("oneOf");
      const isExclusive = mayOverlap(node.under("oneOf"), types);
      parts.push(asEnum(options) ?? union(options, isExclusive));
    }

    const [target] = node.under("$ref");
    const typeIsChecked =
      parts.length > 0 || target !== undefined || types.length === TYPES.length;
    if (!typeIsChecked || hasTypedAssertions(node)) {
      parts.unshift(this.byType(node, types));
    }
    if (target) {
      refuseEndlessLoop(node, target);
      const named = this.declare(target, types);
      parts.unshift(named.shape === NEVER ? NEVER : named);
    }
    const rules = this.conditions(node, types);
    const forbidsAll = rules.some(
      ([name, shape]) => name === "not" && shape === UNKNOWN,
    );
    return forbidsAll ? NEVER : where(intersection(parts), rules);
  }

  /** Converts `node` once for each set of types that it is wanted for. */
  declare(node: SchemaNode, within: readonly JsonType[]): NamedShape {
    const types = typesOf(node, within);
    const byTypes = this.named.get(node) ?? new Map<string, NamedShape>();
    const known = byTypes.get(types.join());
    if (known) return known;

    const ownName = node.dialect === "flag" ? "" : (node.path.at(-1) ?? "");
    const named: NamedShape = {
      kind: "named",
      words: `${node.document.name} ${ownName}`,
      description: node.description,
      shape: UNKNOWN,
    };
    this.named.set(node, byTypes.set(types.join(), named));
    this.undo.push(() => byTypes.delete(types.join()));
    const { depth } = this;
    this.depth = 0;
    named.shape = this.shapeOf(node, types);
    this.depth = depth;
    return named;
  }

  private byType(node: SchemaNode, types: JsonType[]): Shape {
    const shapes: Record<JsonType, () => Shape> = {
      string: () => stringShape(node),
      number: () => numberShape(node, false),
      integer: () =>
        types.includes("number") ? NEVER : numberShape(node, true),
      boolean: () => ({ kind: "boolean" }),
      array: () => arrayShape(node, this),
      object: () => objectShape(node, this),
      null: () => NULL,
    };
    return union(types.map((type) => shapes[type]()));
  }

  private conditions(node: SchemaNode, types: JsonType[]): Rule[] {
    const under = (keyword: "not" | "if" | "then" | "else"): Shape =>
      node.has(keyword) ? this.convert(node.at(keyword), types) : UNKNOWN;
    const rules: Rule[] = node.has("not") ? [["not", under("not")]] : [];
    if (node.has("if") && node.has("then", "else")) {
      rules.push(["ifThenElse", under("if"), under("then"), under("else")]);
    }
    return rules;
  }
}

/** The types that a value can have. Where "number" is one, so is "integer". */
function typesOf(node: SchemaNode, within: readonly JsonType[]): JsonType[] {
  return node.reach(ALWAYS).reduce(
    (types: JsonType[], { keywords: { type = TYPES } }) => {
      const allowed = [type].flat();
      if (allowed.includes("number")) allowed.push("integer");
      return types.filter((candidate) => allowed.includes(candidate));
    },
    [...within],
  );
}

/** A `oneOf` whose branches have different types is a plain union. */
function mayOverlap(branches: SchemaNode[], within: JsonType[]): boolean {
  const types = branches.flatMap((branch) => typesOf(branch, within));
  return new Set(types).size < types.length;
}

function hasTypedAssertions(node: SchemaNode): boolean {
  const isTyped = (name: string): boolean =>
    isAssertion(name) && !GENERAL.test(name);
  return (
    Object.keys(node.keywords).some(isTyped) || formatOf(node) !== undefined
  );
}

function refuseEndlessLoop(node: SchemaNode, target: SchemaNode): void {
  if (!target.reach([...ALWAYS, ...SOMETIMES, "not"]).includes(node)) return;
  node.refuse("$ref", "leads back to itself with no property or item between.");
}
