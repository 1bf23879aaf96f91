import type { Catalog, CatalogEntry } from "./catalog";

export const ROOT = "#root";

export interface Group {
  /** "#root", "billing" or "billing/eu". */
  path: string;
  flags: Map<string, CatalogEntry>;
  groups: Map<string, Group>;
}

/**
 * Nests flags by the slashes in their keys, and gives the root. A name holds a
 * flag or a group, never both: "billing" gives way to "billing/vat".
 */
export function groupTree(catalog: Catalog): Group {
  const root = emptyGroup(ROOT);
  for (const flag of catalog) {
    const steps = flag.key.split("/");
    let group = root;
    steps.slice(0, -1).forEach((name, depth) => {
      const path = steps.slice(0, depth + 1).join("/");
      const inner = group.groups.get(name) ?? emptyGroup(path);
      group.groups.set(name, inner);
      group.flags.delete(name);
      group = inner;
    });
    group.flags.set(flag.key.replace(/.*\//, ""), flag);
  }
  return root;
}

/** A group, and every group below it. */
export function allGroups(group: Group): Group[] {
  return [group, ...[...group.groups.values()].flatMap(allGroups)];
}

function emptyGroup(path: string): Group {
  return { path, flags: new Map(), groups: new Map() };
}
