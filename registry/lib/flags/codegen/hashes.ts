import type { Catalog } from "./catalog";
import { allGroups, groupTree, ROOT } from "./groups";

/**
 * A SHA-1 for "#root" and for each group, over the keys and schemas below it.
 * The object has no prototype, so any text from a URL is safe to look up.
 */
export async function groupHashes(
  catalog: Catalog,
): Promise<Record<string, string>> {
  const hashes = Object.create(null) as Record<string, string>;
  for (const { path } of allGroups(groupTree(catalog))) {
    const covered = catalog
      .filter(({ key }) => path === ROOT || key.startsWith(`${path}/`))
      .map(({ key, signature, isOptional }) => [key, signature, isOptional]);
    hashes[path] = await sha1(JSON.stringify(covered));
  }
  return hashes;
}

export async function sha1(text: string): Promise<string> {
  const digest = await crypto.subtle.digest(
    "SHA-1",
    new TextEncoder().encode(text),
  );
  return Array.from(new Uint8Array(digest), (byte) =>
    byte.toString(16).padStart(2, "0"),
  ).join("");
}
