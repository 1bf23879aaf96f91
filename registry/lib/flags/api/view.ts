// What one audience may know of the flags. Routes look here, never in the
// registry, so a server-only flag cannot be told from one that does not exist.

import { type Audience, type Catalog, catalogOf } from "../codegen/catalog";
import type { JsonSchema } from "../codegen/describe";
import { allGroups, type Group, groupTree, ROOT } from "../codegen/groups";
import { groupHashes } from "../codegen/hashes";
import type { AnyFlag } from "../engine/definition";
import { clientFlagKeys, registry } from "../registry.config";
import { HttpError } from "./http-error";

export class View {
  private readonly schemas: Map<string, JsonSchema>;
  private readonly groups: Group[];

  constructor(
    readonly audience: Audience,
    readonly catalog: Catalog,
    readonly hashes: Record<string, string>,
  ) {
    this.schemas = new Map(catalog.map(({ key, schema }) => [key, schema]));
    this.groups = allGroups(groupTree(catalog));
  }

  group(path: string): Group {
    const group = this.groups.find((candidate) => candidate.path === path);
    if (group) return group;
    throw new HttpError(
      404,
      `There is no group "${path}". /type/hash lists them.`,
    );
  }

  /** The path of the group that holds a flag. */
  groupOf(key: string): string {
    if (this.schemas.has(key)) return key.replace(/\/?[^/]*$/, "") || ROOT;
    throw new HttpError(404, `There is no flag "${key}". /flags lists them.`);
  }

  /** It is empty where the flag's type is unknown. */
  schemaOf(key: string): JsonSchema {
    return this.schemas.get(key) ?? {};
  }

  hashHeader(group: string): Record<string, string> {
    return { "x-flaggroup-hash": this.hashes[group] ?? "" };
  }

  /** Turns down a caller whose types were generated from other schemas. */
  checkHash({ headers }: Request, group: string): void {
    const expected = headers.get("x-accept-flaggroup-hash");
    const actual = this.hashes[group];
    if (expected === null || expected === actual) return;
    throw new HttpError(409, "Hash mismatch detected", this.hashHeader(group), {
      expected,
      actual,
      group,
      message: `The flags in "${group}" have other types than the caller expects. Run flags types again.`,
    });
  }
}

const views: Partial<Record<Audience, Promise<View>>> = {};

export function viewFor(audience: Audience): Promise<View> {
  views[audience] ??= createView(audience);
  return views[audience];
}

async function createView(audience: Audience): Promise<View> {
  const definitions = Object.values<AnyFlag>(registry);
  const catalog = catalogOf(definitions, clientFlagKeys, audience);
  return new View(audience, catalog, await groupHashes(catalog));
}
