import { isRecord } from "../../engine/values";
import {
  type Dialect,
  dialectNamed,
  findFault,
  isAssertion,
  type Keyword,
  type Keywords,
} from "./keywords";

/** A schema that cannot be converted exactly. The message starts with its path. */
export class Refusal extends Error {}

export interface SchemaDocument {
  /** What other documents call it in `$ref`, such as "user/Profile.schema.json". */
  file: string;
  /** The words from which its identifiers are made. */
  name: string;
  json: unknown;
  dialect?: Dialect;
}

/** Keywords whose schemas always apply to the value itself. */
export const ALWAYS: Keyword[] = ["$ref", "allOf"];
/** Keywords whose schemas apply to the value itself, depending on what it is. */
export const SOMETIMES: Keyword[] = [
  "anyOf",
  "oneOf",
  "if",
  "then",
  "else",
  "dependencies",
  "dependentSchemas",
];
/** Keywords whose schemas apply to the value's members. */
export const INSIDE: Keyword[] = [
  "items",
  "prefixItems",
  "additionalItems",
  "unevaluatedItems",
  "contains",
  "properties",
  "patternProperties",
  "additionalProperties",
  "unevaluatedProperties",
  "propertyNames",
];

const BY_NAME =
  /^(properties|patternProperties|dependencies|dependentSchemas|\$defs|definitions)$/;

/** One schema in a document, which knows where it is and what `$ref` means there. */
export class SchemaNode {
  readonly dialect: Dialect;
  private readonly base: string;
  private readonly members = new Map<string, SchemaNode>();
  private checked?: Keywords;

  /** Gives a document's root. Documents that share `byUri` can refer to each other. */
  static read(
    document: SchemaDocument,
    byUri = new Map<string, SchemaNode[]>(),
  ): SchemaNode {
    const root = new SchemaNode(document.json, [], document, byUri);
    root.register();
    return root;
  }

  private constructor(
    private readonly json: unknown,
    readonly path: string[],
    readonly document: SchemaDocument,
    private readonly byUri: Map<string, SchemaNode[]>,
    private readonly parent?: SchemaNode,
  ) {
    this.dialect =
      dialectNamed(this.raw.$schema) ??
      parent?.dialect ??
      document.dialect ??
      "undeclared";
    const outer = parent?.base ?? fileUri(document.file);
    const id = this.id?.split("#")[0];
    this.base = (id && resolveUri(id, outer)) || outer;
  }

  /** The keywords in force. Reading them refuses any that cannot be honoured. */
  get keywords(): Keywords {
    return (this.checked ??= this.check());
  }

  has(...keywords: Keyword[]): boolean {
    return keywords.some((keyword) => keyword in this.keywords);
  }

  at(...path: string[]): SchemaNode {
    return path.reduce((node: SchemaNode, step) => node.member(step), this);
  }

  /** The schemas that a keyword holds, be it one, a list or a map. */
  under(keyword: Keyword): SchemaNode[] {
    if (!this.has(keyword)) return [];
    return keyword === "$ref" ? [this.target()] : this.held(keyword);
  }

  /** This schema, and all that it leads to through the given keywords. */
  reach(keywords: Keyword[]): SchemaNode[] {
    const found = new Set<SchemaNode>([this]);
    for (const node of found) {
      for (const keyword of keywords) {
        node.under(keyword).forEach((next) => found.add(next));
      }
    }
    return [...found];
  }

  refuse(keyword: string, reason: string): never {
    const steps = this.path.map((step) =>
      step.replaceAll("~", "~0").replaceAll("/", "~1"),
    );
    const pointer = ["#", ...steps, ...(keyword ? [keyword] : [])].join("/");
    throw new Refusal(`${this.document.file}${pointer} ${reason}`);
  }

  private get raw(): Record<string, unknown> {
    return isRecord(this.json) ? this.json : {};
  }

  /** In draft 7, `$ref` silences every keyword beside it. */
  private get isBareRef(): boolean {
    return this.dialect === "draft-07" && "$ref" in this.raw;
  }

  private get id(): string | undefined {
    const { $id } = this.raw;
    return typeof $id === "string" && !this.isBareRef ? $id : undefined;
  }

  private check(): Keywords {
    if (typeof this.json === "boolean") return this.json ? {} : { enum: [] };
    if (!isRecord(this.json)) this.refuse("", "is not a schema.");
    const keywords = Object.fromEntries(
      Object.entries(this.json).filter(
        ([name]) => !this.isBareRef || name === "$ref" || !isAssertion(name),
      ),
    );
    const fault = findFault(keywords, this.dialect);
    return fault ? this.refuse(...fault) : keywords;
  }

  private member(step: string): SchemaNode {
    const holder = Object(this.json);
    const json = Object.hasOwn(holder, step) ? holder[step] : undefined;
    const node =
      this.members.get(step) ??
      new SchemaNode(
        json,
        [...this.path, step],
        this.document,
        this.byUri,
        this,
      );
    this.members.set(step, node);
    return node;
  }

  private held(keyword: Keyword): SchemaNode[] {
    const value = this.raw[keyword];
    if (value === undefined) return [];
    if (!Array.isArray(value) && !BY_NAME.test(keyword)) {
      return [this.at(keyword)];
    }
    return Object.keys(Object(value))
      .map((step) => this.at(keyword, step))
      .filter(({ json }) => keyword !== "dependencies" || !Array.isArray(json));
  }

  private register(): void {
    const uris = new Set<string>();
    const [id, idAnchor] = this.id?.split("#") ?? [];
    if (!this.parent) uris.add(fileUri(this.document.file));
    if (id) uris.add(this.base);
    for (const name of [idAnchor, this.raw.$anchor, this.raw.$dynamicAnchor]) {
      if (name) uris.add(`${this.base}#${name}`);
    }
    for (const uri of uris) {
      this.byUri.set(uri, [...(this.byUri.get(uri) ?? []), this]);
    }
    const holders: Keyword[] = ["$defs", "definitions", "allOf", "not"];
    for (const keyword of [...holders, ...SOMETIMES, ...INSIDE]) {
      this.held(keyword).forEach((node) => node.register());
    }
  }

  private target(): SchemaNode {
    const { $ref = "" } = this.keywords;
    const [address, fragment = ""] = $ref.split("#");
    const uri = address ? resolveUri(address, this.base) : this.base;
    const isAnchor = /^[^/]/.test(fragment);
    const all =
      this.byUri.get(isAnchor ? `${uri}#${fragment}` : `${uri}`) ?? [];
    const own = all.filter((node) => node.document === this.document);
    const [start, rival] = own.length > 0 ? own : all;
    if (rival) this.refuse("$ref", `fits two schemas. Give each its own $id.`);

    const target = isAnchor ? start : start?.at(...stepsOf(fragment));
    if (target?.json !== undefined) return target;
    this.refuse(
      "$ref",
      `points to "${$ref}", which is in none of the schema files. Nothing is downloaded.`,
    );
  }
}

function fileUri(file: string): string {
  return new URL(file, "file:///").href;
}

function resolveUri(uri: string, base: string): string | undefined {
  return URL.canParse(uri, base) ? new URL(uri, base).href : undefined;
}

function stepsOf(pointer: string): string[] {
  let decoded = pointer;
  try {
    decoded = decodeURIComponent(pointer);
  } catch {
    // A lone "%" is part of a name.
  }
  return decoded
    .split("/")
    .slice(1)
    .map((step) => step.replaceAll("~1", "/").replaceAll("~0", "~"));
}
