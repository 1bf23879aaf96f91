// Tells an edit from a formatter's work, by hashing what a file says and not how it looks.

import { createHash } from "node:crypto";
import { parse } from "@babel/parser";

type Node = Record<string, unknown>;

const LAYOUT = /^(start|end|loc|range|extra|trailingComma|\w+Comments)$/;

/** Git may have changed the line ends, which is no edit. */
export function hashOf(text: string): string {
  return createHash("sha256")
    .update(text.replaceAll("\r\n", "\n"))
    .digest("hex")
    .slice(0, 16);
}

/** The same for any formatter's style, order of imports, and alias. */
export function fingerprint(path: string, text: string): string {
  if (/\.md$/.test(path)) return hashOf(text.replace(/[\s|:*_-]/g, ""));
  if (/\.css$/.test(path)) return hashOf(text.replace(/[\s"']/g, ""));
  if (!/\.tsx?$/.test(path)) return hashOf(text);
  try {
    return hashOf(
      JSON.stringify(meaningOf(path, text.replaceAll("\r\n", "\n"))),
    );
  } catch {
    // What does not parse has been edited.
    return hashOf(text);
  }
}

function meaningOf(path: string, text: string): unknown {
  const { program, comments } = parse(text, {
    sourceType: "module",
    plugins: path.endsWith("x") ? ["typescript", "jsx"] : ["typescript"],
  });
  const links: string[] = [];
  const statements = program.body.filter((node) => {
    const isList = node.type === "ExportNamedDeclaration" && !node.declaration;
    if (node.type !== "ImportDeclaration" && !isList) return true;
    const from = node.source?.value.replace(/^.*\/flags\//, "flags/");
    for (const name of node.specifiers.length > 0 ? node.specifiers : [{}]) {
      links.push(
        JSON.stringify([
          from,
          plain({ ...name, importKind: "", exportKind: "" }),
        ]),
      );
    }
    return false;
  });
  const remarks = comments?.map(({ value }) => value.replace(/\s/g, ""));
  return [
    plain(program.directives),
    links.sort(),
    plain(statements),
    remarks?.sort(),
  ];
}

/** A syntax tree without what a formatter may change. */
function plain(value: unknown): unknown {
  if (Array.isArray(value)) {
    return value
      .filter((node: Node | null) => node?.type !== "EmptyStatement")
      .map(plain);
  }
  if (!value || typeof value !== "object") return value;
  const node = { ...value } as Node;
  if (node.type === "TSParenthesizedType") return plain(node.typeAnnotation);
  if (node.children) node.children = jsxChildren(node.children as Node[]);
  if (node.key && !node.computed) {
    const key = node.key as Node;
    node.key = key.type === "PrivateName" ? key : String(key.name ?? key.value);
  }
  return Object.keys(node)
    .filter((name) => !LAYOUT.test(name) && !isEmpty(node[name]))
    .sort()
    .map((name) => ({ [name]: plain(node[name]) }));
}

function isEmpty(value: unknown): boolean {
  return Array.isArray(value) ? value.length === 0 : !value;
}

/** Text as React renders it, wherever its lines break and wherever {" "} stands for a space. */
function jsxChildren(children: Node[]): unknown[] {
  const parts: unknown[] = [];
  for (const child of children) {
    const isSpace = (child.expression as Node | undefined)?.value === " ";
    if (child.type !== "JSXText" && !isSpace) {
      parts.push(child);
      continue;
    }
    const text = isSpace
      ? " "
      : String(child.value).replace(/^\s*\n\s*|\s*\n\s*$/g, "");
    const before = typeof parts.at(-1) === "string" ? String(parts.pop()) : "";
    if (before + text) parts.push((before + text).replace(/\s+/g, " "));
  }
  return parts;
}
