// Checks that registry.config.ts agrees with the flag files.

import { brokenFile, type Project, type Registry } from "../project/flags";
import { paths, specifier } from "../project/paths";
import { keysIn, readRegistryFile } from "../project/registry-file";
import { type Finding, inFile, placeOf, SYNC } from "./finding";

const HEADINGS = {
  unregistered: "Defs present but missing in registry.config",
  unlisted: "Public flags in files but missing from clientFlagKeys",
  misnamed: "Registry entries whose key is not their definition's",
  stray: "Registered in registry.config but missing from defs",
  exposed: "In clientFlagKeys but not public in their files",
  twice: "Duplicate keys",
  broken: "The registry does not load",
};

export function checkRegistry(project: Project): {
  findings: Finding[];
  registered: number;
  clientExposed: number;
} {
  const findings: Finding[] = [];
  const { keys, publicKeys, entries } = listedIn(project, findings);
  const files = new Map(project.flags.map((flag) => [flag.key, flag]));
  const [registered, listed] = [new Set(keys), new Set(publicKeys)];
  // The key of a file that does not load is unknown, so no entry can be called stray.
  const knowsAllKeys = project.broken.length === 0;

  const inRegion = (name: string, key: string): ReturnType<typeof placeOf> =>
    placeOf(paths.registry, key, `@fargo-flags:${name}`);
  function find(
    kind: keyof typeof HEADINGS,
    key: string,
    detail = SYNC,
    place = inRegion("registry", key),
  ): void {
    findings.push({ heading: HEADINGS[kind], subject: key, detail, ...place });
  }

  for (const [key, { path, definition }] of files) {
    if (!registered.has(key))
      find("unregistered", key, SYNC, placeOf(path, key));
    if (definition.client?.public && !listed.has(key))
      find("unlisted", key, SYNC, placeOf(path, key));
  }
  for (const key of registered) {
    const actual = entries ? entries[key]?.key : key;
    if (actual !== undefined && actual !== key) {
      const detail = `it points to the flag "${actual}". Correct the key, or ${SYNC}`;
      find("misnamed", key, detail);
    } else if (knowsAllKeys && (actual === undefined || !files.has(key))) {
      find("stray", key);
    }
  }
  for (const key of listed) {
    const file = files.get(key);
    if (file ? !file.definition.client?.public : knowsAllKeys)
      find("exposed", key, SYNC, inRegion("public", key));
  }
  for (const key of [...repeatsIn(keys), ...repeatsIn(publicKeys)])
    find("twice", key, `it is listed twice; ${SYNC}`);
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
    const { path, problem, line } = brokenFile(paths.registry, error);
    const isExplained = project.broken.some((file) =>
      text.includes(specifier(path, file.path)),
    );
    const detail = `${problem}. Mend it, or ${SYNC}`;
    if (!isExplained)
      findings.push(inFile(path, HEADINGS.broken, detail, line));
    return { keys: written, publicKeys: keysIn(text, "public") };
  }
}

function repeatsIn(keys: readonly string[]): string[] {
  const seen = new Set<string>();
  return keys.filter((key) => seen.has(key) || !seen.add(key));
}
