import type { Names } from "../names";
import { call, documented } from "../source";
import { arrayCode } from "./arrays";
import {
  type Code,
  intersection,
  NEVER,
  NULL,
  UNKNOWN,
  union,
  where,
} from "./code";
import { constantCodes } from "./constants";
import { refuseRivalDefaults } from "./defaults";
import { isAssertion, type JsonType, TYPES } from "./keywords";
import { ALWAYS, type SchemaNode, SOMETIMES } from "./node";
import { objectCode } from "./objects";
import { formatOf, numberCode, stringCode } from "./scalars";

/** A schema with a name of its own, because others refer to it. */
interface Declaration {
  variable: string;
  type: string;
  description?: string;
  /** Missing while the schema is still being converted. */
  code?: Code;
  isRecursive?: boolean;
}

/** Assertions that are not about one type of value. */
const GENERAL = /^(\$ref|type|enum|const|allOf|anyOf|oneOf|not|if|then|else)$/;

/** Turns JSON Schema into source that accepts the same values, or throws a Refusal. */
export class Converter {
  /** Each default that the source fills in, with the expression that does so. */
  readonly defaults: { holder: SchemaNode; zod: string }[] = [];
  private readonly declarations = new Map<SchemaNode, Declaration>();

  constructor(private readonly names: Names) {}

  /** Code for the values that `node` allows, among those of the types `within`. */
  convert(node: SchemaNode, within: readonly JsonType[] = TYPES): Code {
    const types = typesOf(node).filter((type) => within.includes(type));
    const each = (keyword: "allOf" | "anyOf" | "oneOf"): Code[] =>
      node.under(keyword).map((branch) => this.convert(branch, types));

    const parts = [...constantCodes(node, types), ...each("allOf")];
    if (node.has("anyOf")) parts.push(union(each("anyOf")));
    if (node.has("oneOf")) parts.push(union(each("oneOf"), "z.xor"));

    const [target] = node.under("$ref");
    const typeIsChecked =
      parts.length > 0 ||
      (target ? typesOf(target) : TYPES).length === types.length;
    if (!typeIsChecked || hasTypedAssertions(node)) {
      parts.unshift(this.byType(node, types));
    }
    if (target) {
      refuseEndlessLoop(node, target);
      parts.unshift(this.declare(target));
    }
    refuseRivalDefaults(node);
    return where(intersection(parts), this.conditions(node, types));
  }

  /** Converts `node` once, under a name, and gives code that refers to it. */
  declare(node: SchemaNode): Code {
    const declaration =
      this.declarations.get(node) ?? this.addDeclaration(node);
    const { variable, type, code } = declaration;
    if (code === NEVER) return NEVER;
    if (code) return { zod: variable, type, isClosed: code.isClosed };
    declaration.isRecursive = true;
    return { zod: `z.lazy(() => ${variable})`, type, isClosed: true };
  }

  get isRecursive(): boolean {
    return [...this.declarations.values()].some((d) => d.isRecursive);
  }

  /** The named types that the code refers to. */
  types(): string[] {
    return [...this.declarations.values()].map(({ type, code, description }) =>
      documented(description, `export type ${type} = ${code?.type};`),
    );
  }

  /** The named schemas that the code refers to. Recursive ones need `types`. */
  variables(language: "ts" | "js" = "ts"): string[] {
    return [...this.declarations.values()]
      .filter(({ code, isRecursive }) => code !== NEVER || isRecursive)
      .map(({ variable, type, code, description, isRecursive }) => {
        const annotation =
          isRecursive && language === "ts" ? `: z.ZodType<${type}>` : "";
        return documented(
          description,
          `const ${variable}${annotation} = ${code?.zod};`,
        );
      });
  }

  private addDeclaration(node: SchemaNode): Declaration {
    const ownName = node.dialect === "zod" ? "" : (node.path.at(-1) ?? "");
    const words = `${node.document.name} ${ownName}`;
    const declaration: Declaration = {
      variable: this.names.variable(`${words} schema`),
      type: this.names.type(words),
      description: node.keywords.description ?? node.keywords.title,
    };
    this.declarations.set(node, declaration);
    declaration.code = this.convert(node);
    // It moves to the end, below all that it uses.
    this.declarations.delete(node);
    this.declarations.set(node, declaration);
    return declaration;
  }

  private byType(node: SchemaNode, types: JsonType[]): Code {
    const codes: Record<JsonType, () => Code> = {
      string: () => stringCode(node),
      number: () => numberCode(node, false),
      integer: () =>
        types.includes("number") ? NEVER : numberCode(node, true),
      boolean: () => ({ zod: "z.boolean()", type: "boolean" }),
      array: () => arrayCode(node, this),
      object: () => objectCode(node, this),
      null: () => NULL,
    };
    return union(types.map((type) => codes[type]()));
  }

  private conditions(node: SchemaNode, types: JsonType[]): string[] {
    const zodOf = (keyword: "not" | "if" | "then" | "else"): string =>
      (node.has(keyword) ? this.convert(node.at(keyword), types) : UNKNOWN).zod;
    const rules = node.has("not") ? [call("not", zodOf("not"))] : [];
    if (node.has("if") && node.has("then", "else")) {
      rules.push(call("ifThenElse", zodOf("if"), zodOf("then"), zodOf("else")));
    }
    return rules;
  }
}

/** The types that a value can have. Where "number" is one, so is "integer". */
function typesOf(node: SchemaNode): JsonType[] {
  return node.reach(ALWAYS).reduce(
    (types: JsonType[], { keywords: { type = TYPES } }) => {
      const allowed = [type].flat();
      if (allowed.includes("number")) allowed.push("integer");
      return types.filter((candidate) => allowed.includes(candidate));
    },
    [...TYPES],
  );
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
