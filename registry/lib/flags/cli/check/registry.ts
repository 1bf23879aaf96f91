// Checks that registry.config.ts agrees with the flag files.

import { brokenFile, type Project, type Registry } from "../project/flags";
import { paths, shown, specifier } from "../project/paths";
import { keysIn, readRegistryFile } from "../project/registry-file";
import { type Finding, placeOf } from "./finding";

const SYNC = "run flags sync.";

export interface RegistryReport {
  findings: Finding[];
  registered: number;
  clientExposed: number;
}

export function checkRegistry(project: Project): RegistryReport {
  const findings: Finding[] = [];
  const { keys, publicKeys, entries } = listedIn(project, findings);
  const files = new Map(project.flags.map((flag) => [flag.key, flag]));
  const [registered, listed] = [new Set(keys), new Set(publicKeys)];
  // The key of a file that does not load is unknown, so no entry can be called stray.
  const knowsAllKeys = project.broken.length === 0;

  function find(
    heading: string,
    key: string,
    path: string,
    detail = SYNC,
    after = "",
  ): void {
    findings.push({
      heading,
      subject: key,
      detail,
      ...placeOf(path, key, after),
    });
  }

  for (const [key, { path, definition }] of files) {
    if (!registered.has(key))
      find("Defs present but missing in registry.config", key, path);
    if (definition.client?.public && !listed.has(key)) {
      find("Public flags in files but missing from clientFlagKeys", key, path);
    }
  }
  const inRegistry = "@fargo-flags:registry";
  for (const key of registered) {
    const actual = entries ? entries[key]?.key : key;
    if (actual !== undefined && actual !== key) {
      const detail = `it points to the flag "${actual}". Correct the key, or ${SYNC}`;
      find(
        "Registry entries whose key is not their definition's",
        key,
        paths.registry,
        detail,
        inRegistry,
      );
    } else if (knowsAllKeys && (actual === undefined || !files.has(key))) {
      find(
        "Registered in registry.config but missing from defs",
        key,
        paths.registry,
        SYNC,
        inRegistry,
      );
    }
  }
  for (const key of listed) {
    const file = files.get(key);
    if (file ? file.definition.client?.public : !knowsAllKeys) continue;
    find(
      "In clientFlagKeys but not public in their files",
      key,
      paths.registry,
      SYNC,
      "@fargo-flags:public",
    );
  }
  for (const key of [...repeatsIn(keys), ...repeatsIn(publicKeys)]) {
    find(
      "Duplicate keys",
      key,
      paths.registry,
      `it is listed twice; ${SYNC}`,
      inRegistry,
    );
  }
  return { findings, registered: registered.size, clientExposed: listed.size };
}

/** What the file exports. If it does not load, what its regions say. */
function listedIn(
  project: Project,
  findings: Finding[],
): {
  keys: string[];
  publicKeys: readonly string[];
  entries?: Registry["registry"];
} {
  const text = readRegistryFile();
  const written = keysIn(text, "registry");
  try {
    const { registry, clientFlagKeys } = project.load(
      paths.registry,
    ) as unknown as Registry;
    if (!registry || !clientFlagKeys)
      throw new Error("it must export registry and clientFlagKeys");
    const keys = [...Object.keys(registry), ...repeatsIn(written)];
    return { keys, publicKeys: clientFlagKeys, entries: registry };
  } catch (error) {
    const { path, problem, line = 1 } = brokenFile(paths.registry, error);
    const isExplained = project.broken.some((file) =>
      text.includes(specifier(path, file.path)),
    );
    const heading = "The registry does not load";
    const detail = `${problem}. Mend it, or ${SYNC}`;
    if (!isExplained)
      findings.push({ heading, subject: shown(path), detail, path, line });
    return { keys: written, publicKeys: keysIn(text, "public") };
  }
}

function repeatsIn(keys: readonly string[]): string[] {
  const seen = new Set<string>();
  return keys.filter((key) => seen.has(key) || !seen.add(key));
}
