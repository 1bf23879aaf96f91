import { isRecord } from "../../engine/values";
import {
  type Dialect,
  DYNAMIC_REF,
  dialectNamed,
  isBeforeSiblings,
  keywordsInForce,
} from "./drafts";
import { type Keyword, type Keywords, keywordsSchema } from "./keywords";

/** A schema that cannot be converted exactly. The message starts with its path. */
export class Refusal extends Error {}

export interface SchemaDocument {
  /** What messages call it, such as "user/Profile.schema.json". */
  file: string;
  /** Where it is, and so where its `$ref`s start. Unless set: `file`. */
  uri?: string | undefined;
  /** The words from which its identifiers are made. */
  name: string;
  json: unknown;
  dialect?: Dialect;
}

/** Documents that can refer to each other. */
export class Library {
  readonly roots = new Map<string, SchemaNode>();
  readonly byUri = new Map<string, SchemaNode[]>();
  /** The places of each remark, by file and keyword. */
  private readonly remarks = new Map<string, [Set<string>, string]>();

  remark(topic: string, place: string, text: string): void {
    const [places] = this.remarks.get(topic + text) ?? [new Set<string>()];
    this.remarks.set(topic + text, [places.add(place), text]);
  }

  /** What was dropped or assumed. A keyword that a file repeats is named once. */
  get warnings(): string[] {
    return [...this.remarks.values()].map(([places, text]) => {
      const [first, ...others] = places;
      const more = others.length > 0 ? ` (and ${others.length} more)` : "";
      return `${first}${more} ${text}`;
    });
  }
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

const HOLDERS = [
  "$defs",
  "definitions",
  "allOf",
  "not",
  ...SOMETIMES,
  ...INSIDE,
];
const BY_NAME =
  /^(properties|patternProperties|dependencies|dependentSchemas|\$defs|definitions)$/;

/** One schema in a document, which knows where it is and what `$ref` means there. */
export class SchemaNode {
  readonly dialect: Dialect;
  private readonly base: string;
  /** The nearest schema with an address of its own: what "#" means here. */
  private readonly resource: SchemaNode;
  private readonly members = new Map<string, SchemaNode>();
  private checked?: Keywords;
  private referred?: SchemaNode;

  /** Gives a document's root, and adds it to the library if it is new there. */
  static read(document: SchemaDocument, library = new Library()): SchemaNode {
    const known = library.roots.get(uriOf(document));
    if (known) return known;
    const root = new SchemaNode(document.json, [], document, library);
    library.roots.set(uriOf(document), root);
    for (const node of root.descendants()) node.register();
    return root;
  }

  private constructor(
    private readonly json: unknown,
    readonly path: string[],
    readonly document: SchemaDocument,
    private readonly library: Library,
    private readonly parent?: SchemaNode,
  ) {
    this.dialect =
      dialectNamed(this.raw.$schema) ??
      parent?.dialect ??
      document.dialect ??
      "undeclared";
    const outer = parent?.base ?? uriOf(document);
    const [id] = this.id.split("#");
    this.base = id ? (resolveUri(id, outer) ?? outer) : outer;
    this.resource = parent && this.base === outer ? parent.resource : this;
  }

  /** The keywords in force. Reading them refuses any that cannot be honoured. */
  get keywords(): Keywords {
    this.checked ??= this.check();
    return this.checked;
  }

  get description(): string | undefined {
    const { description, title } = this.raw;
    return [description, title].find((text) => typeof text === "string");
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
    if (keyword !== "$ref") return this.held(keyword);
    this.referred ??= this.referent();
    return [this.referred];
  }

  /** This schema, and all that it leads to through the given keywords. */
  reach(keywords: Keyword[]): SchemaNode[] {
    const found = new Set<SchemaNode>([this]);
    for (const node of found) {
      for (const next of keywords.flatMap((one) => node.under(one))) {
        found.add(next);
      }
    }
    return [...found];
  }

  /** Where the documents would be that this one refers to, and the library lacks. */
  missingDocuments(): string[] {
    return this.descendants().flatMap((node) => {
      const { $ref } = node.raw;
      const [address] = typeof $ref === "string" ? $ref.split("#") : [];
      if (!address || node.resourcesAt(address).length > 0) return [];
      return resolveUri(address, uriOf(this.document)) ?? [];
    });
  }

  warn(keyword: string, remark: string): void {
    const topic = `${this.document.file} ${keyword}`;
    this.library.remark(topic, this.placeOf(keyword), remark);
  }

  refuse(keyword: string, reason: string): never {
    throw new Refusal(`${this.placeOf(keyword)} ${reason}`);
  }

  private placeOf(keyword: string): string {
    const steps = this.path.map((step) =>
      step.replaceAll("~", "~0").replaceAll("/", "~1"),
    );
    const pointer = ["#", ...steps, ...(keyword ? [keyword] : [])].join("/");
    return this.document.file + pointer;
  }

  private get raw(): Record<string, unknown> {
    return isRecord(this.json) ? this.json : {};
  }

  private get id(): string {
    const { $id, id, $ref } = this.raw;
    if (this.parent && $ref && isBeforeSiblings(this.dialect)) return "";
    const own = this.dialect === "draft 4" ? (id ?? $id) : $id;
    return typeof own === "string" ? own : "";
  }

  /** Schemas that share this can take each other's place in a dynamic reference. */
  private get dynamicAnchor(): string | undefined {
    const { $dynamicAnchor: name, $recursiveAnchor } = this.raw;
    if (typeof name === "string") return `dynamic #${name}`;
    return $recursiveAnchor === true ? "dynamic #" : undefined;
  }

  private check(): Keywords {
    if (typeof this.json === "boolean") return this.json ? {} : { enum: [] };
    if (!isRecord(this.json)) this.refuse("", "is not a schema.");
    const keywords = keywordsInForce(this.json, this.dialect, this);
    const [issue] = keywordsSchema.safeParse(keywords).error?.issues ?? [];
    if (!issue) return keywords;
    this.refuse(issue.path.join("/"), `is malformed (${issue.message}).`);
  }

  private member(step: string): SchemaNode {
    const json: unknown = Object.getOwnPropertyDescriptor(
      this.json ?? {},
      step,
    )?.value;
    const node =
      this.members.get(step) ??
      new SchemaNode(
        json,
        [...this.path, step],
        this.document,
        this.library,
        this,
      );
    this.members.set(step, node);
    return node;
  }

  private held(keyword: string): SchemaNode[] {
    const value = this.raw[keyword];
    if (value === undefined) return [];
    if (!Array.isArray(value) && !BY_NAME.test(keyword)) {
      return [this.at(keyword)];
    }
    return Object.keys(value ?? {})
      .map((step) => this.at(keyword, step))
      .filter(({ json }) => keyword !== "dependencies" || !Array.isArray(json));
  }

  private descendants(): SchemaNode[] {
    const children = HOLDERS.flatMap((keyword) => this.held(keyword));
    return [this, ...children.flatMap((node) => node.descendants())];
  }

  private register(): void {
    const { byUri } = this.library;
    const uris = new Set<string>();
    if (!this.parent) uris.add(uriOf(this.document));
    if (this.resource === this) uris.add(this.base);
    const [, idAnchor] = this.id.split("#");
    for (const name of [idAnchor, this.raw.$anchor, this.raw.$dynamicAnchor]) {
      if (name && typeof name === "string") uris.add(`${this.base}#${name}`);
    }
    if (this.dynamicAnchor) uris.add(this.dynamicAnchor);
    for (const uri of uris) byUri.set(uri, [...(byUri.get(uri) ?? []), this]);
  }

  /** Goes by `$id`, else by where the file is: published schemas rely on both. */
  private resourcesAt(address: string): SchemaNode[] {
    for (const base of [this.base, uriOf(this.document)]) {
      const all = this.library.byUri.get(resolveUri(address, base) ?? "");
      const own = all?.filter((node) => node.document === this.document);
      if (all) return own?.length ? own : all;
    }
    return [];
  }

  private target(keyword: string): SchemaNode {
    const { $ref = "" } = this.keywords;
    const [address, fragment = ""] = $ref.split("#");
    const [start, rival] = address
      ? this.resourcesAt(address)
      : [this.resource];
    if (rival) this.refuse(keyword, "fits two schemas. Give each its own $id.");
    if (!start) {
      this.refuse(
        keyword,
        `points to "${$ref}", which is in none of the schema files. Add it to them, or list its URL in an .xschema.jsonc file.`,
      );
    }
    const target = /^[^/]/.test(fragment)
      ? this.library.byUri
          .get(`${start.base}#${fragment}`)
          ?.find((node) => node.document === start.document)
      : start.at(...stepsOf(fragment));
    if (target?.json !== undefined) return target;
    this.refuse(
      keyword,
      `points to "${$ref}", but nothing is at "#${fragment}".`,
    );
  }

  /** A dynamic reference is a plain one, unless another schema could take its target's place. */
  private referent(): SchemaNode {
    const keyword = Object.keys(this.raw).find((one) => DYNAMIC_REF.test(one));
    const target = this.target(keyword ?? "$ref");
    const rivals = this.library.byUri.get(target.dynamicAnchor ?? "") ?? [];
    if (!keyword || rivals.length < 2) return target;
    this.refuse(keyword, "depends on who refers to it. Use $ref.");
  }
}

function uriOf({ file, uri = file }: SchemaDocument): string {
  return new URL(uri, "file:///").href;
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
  // Ajv, and so some published schemas, take "#/" for the root.
  return decoded
    .replace(/^\/$/, "")
    .split("/")
    .slice(1)
    .map((step) => step.replaceAll("~1", "/").replaceAll("~0", "~"));
}
