// Asks the app's parser what stands at a place in a file.

import { type Compiler, compiler, type SyntaxNode } from "../project/compiler";
import { isScript, type Place, type Source } from "./sources";

/**
 * "string" is the start of a string's text, and "text" the rest of it.
 * "property" is the name in flags.beta, and "member" that in { beta }.
 */
export type Role = "string" | "text" | "property" | "member" | "code" | "prose";

const STRINGS = [
  "StringLiteral",
  "NoSubstitutionTemplateLiteral",
  "TemplateHead",
];
const OBJECTS = [
  "ObjectLiteralExpression",
  "ObjectBindingPattern",
  "TypeLiteral",
  "InterfaceDeclaration",
];

const trees = new WeakMap<Source, SyntaxNode>();

export function roleAt(place: Place): Role {
  const ts = isScript(place.source) && compiler();
  return ts ? byParser(ts, place) : byLooks(place);
}

function byParser(ts: Compiler, { source, index }: Place): Role {
  const file =
    trees.get(source) ??
    ts.createSourceFile(source.path, source.text, ts.ScriptTarget.Latest);
  trees.set(source, file);
  const is = (node: SyntaxNode | undefined, ...kinds: string[]): boolean =>
    kinds.some((kind) => ts.SyntaxKind[kind] === node?.kind);

  const [node = file, parent, owner] = nodesAround(file, index);
  const start = node.getStart(file);
  // A comment belongs to the node that follows it.
  if (index < start) return "prose";
  if (is(node, ...STRINGS)) return index === start + 1 ? "string" : "text";
  if (is(node, "TemplateMiddle", "TemplateTail")) return "text";
  if (!is(node, "Identifier") || index > start) return "prose";
  if (is(parent, "QualifiedName")) return "property";
  if (node !== (parent?.propertyName ?? parent?.name)) return "code";
  if (is(parent, "PropertyAccessExpression")) return "property";
  return is(owner, ...OBJECTS) ? "member" : "code";
}

/** From the innermost outward. */
function nodesAround(node: SyntaxNode, index: number): SyntaxNode[] {
  const child = node.forEachChild((one) =>
    one.pos <= index && index < one.end ? one : undefined,
  );
  return child ? [...nodesAround(child, index), node] : [node];
}

/** For MDX and JSON, and beside TypeScript 7. It errs toward code. */
function byLooks({ source: { text }, index }: Place): Role {
  const before = text.slice(Math.max(index - 200, 0), index);
  if (
    /^\s*(\/\/|\{?\/?\* ).*$/.test(before.slice(before.lastIndexOf("\n") + 1))
  )
    return "prose";
  if (/["'`]$/.test(before)) return "string";
  if (/(?<!\.)\.$/.test(before)) return "property";
  const isMember =
    /[{,\n]\s*$/.test(before) &&
    /^\w+\s*[,}:=]/.test(text.slice(index, index + 200));
  return isMember ? "member" : "text";
}
