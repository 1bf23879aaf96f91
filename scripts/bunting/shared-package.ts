// What a workspace's package needs, so that apps can import Bunting's files by its name.

import { existsSync } from "node:fs";
import { posix } from "node:path";
import { type App, pathOf } from "./app";
import type { BuiltFile } from "./catalog";
import { type PackageJson, rangesOf, readPackage } from "./json";
import { isBefore, versionOf } from "./versions";

const PEERS = ["next", "react", "react-dom"];

/** For a workspace that has no app yet. */
const FALLBACKS: Record<string, string> = {
  next: "^16",
  react: "^19",
  "react-dom": "^19",
  typescript: "^5",
  "@types/node": "^20",
  "@types/react": "^19",
  "@types/react-dom": "^19",
};

/** Taken at an app's own ranges, since two copies of Next.js or React do not work together. */
export const BORROWED = Object.keys(FALLBACKS);

export const NEXT_TYPES = `// An app gets the types of stylesheets from Next.js by itself. A package has to ask.
import "next";
`;

/** The app whose versions the package takes. A workspace may also hold one that is too old for flags. */
export function modelApp(apps: string[]): string | undefined {
  return (
    apps.find((app) => !isBefore(versionOf("next", app) ?? "", "15.1")) ??
    apps[0]
  );
}

export function withPeers(json: PackageJson, apps: string[]): PackageJson {
  const model = modelApp(apps);
  const ranges = model ? rangesOf(readPackage(model)) : {};
  const lacking = (names: string[], has: object): Record<string, string> =>
    Object.fromEntries(
      names.flatMap((name) => {
        const range =
          ranges[name] ?? json.peerDependencies?.[name] ?? FALLBACKS[name];
        return range && !(name in has) ? [[name, range]] : [];
      }),
    );
  const joined = (
    own: Record<string, string> | undefined,
    more: Record<string, string>,
  ): Record<string, string> =>
    Object.fromEntries(
      Object.entries({ ...own, ...more }).sort(([a], [b]) =>
        a.localeCompare(b, "en"),
      ),
    );
  const peers = lacking(PEERS, rangesOf(json));
  const dev = lacking(BORROWED, {
    ...json.dependencies,
    ...json.devDependencies,
  });
  if (Object.keys(dev).length === 0) return json;
  return {
    ...json,
    ...(Object.keys(peers).length > 0 && {
      peerDependencies: joined(json.peerDependencies, peers),
    }),
    devDependencies: joined(json.devDependencies, dev),
  };
}

/** Adds to `exports`, and changes no entry that is there. */
export function withExports(
  json: PackageJson,
  app: App,
  files: BuiltFile[],
): PackageJson {
  const base = posix.dirname(app.folders.lib);
  // With no `exports`, an import is a path in the package, and these are right as they are.
  if (!json.exports && base === ".") return json;

  const entries: Record<string, string> = {};
  for (const { target } of files) {
    const path = pathOf(app, target);
    const [, folder, rest, ending] =
      /^(lib\/flags|components\/flags|routes)\/(.+)(\.tsx?)$/.exec(
        posix.relative(base, path),
      ) ?? [];
    if (!folder || !rest) continue;
    const usual = folder.startsWith("components") ? ".tsx" : ".ts";
    entries[`./${folder}/*`] = `./${posix.join(base, folder)}/*${usual}`;
    const name = rest.replace(/\/index$/, "");
    // Components have parts in folders, which no app imports.
    const isPart =
      folder.startsWith("components") && /^(panel|console)\//.test(name);
    if (name !== rest || (ending !== usual && !isPart))
      entries[`./${folder}/${name}`] = `./${path}`;
  }
  const present = subpathsOf(json);
  const absent = Object.entries(entries).filter(([name]) => !(name in present));
  return absent.length > 0
    ? { ...json, exports: { ...present, ...Object.fromEntries(absent) } }
    : json;
}

/** Next.js serves a route only from an app's own folder. */
export function routeNotes(name: string, files: BuiltFile[]): string[] {
  return files
    .filter(({ target }) => /^app\/.*\/(route|page|layout)\.tsx?$/.test(target))
    .map(({ target }) => {
      const from = `${name}/routes/${target.slice("app/".length).replace(/\.tsx?$/, "")}`;
      const line = target.endsWith("route.ts")
        ? `export * from "${from}";`
        : `export { default } from "${from}";`;
      return `In each app that should serve it, create ${target} with:\n\n  ${line}\n`;
    });
}

function subpathsOf({ exports, main }: PackageJson): Record<string, unknown> {
  if (exports) {
    const isMap =
      typeof exports === "object" &&
      Object.keys(exports).some((name) => name.startsWith("."));
    return isMap ? { ...exports } : { ".": exports };
  }
  const entry =
    main ??
    ["index.ts", "index.tsx", "index.js"].find((path) => existsSync(path));
  return { ...(entry && { ".": `./${posix.normalize(entry)}` }), "./*": "./*" };
}
