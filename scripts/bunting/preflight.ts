// What would make an install useless, found before anything changes.

import { existsSync } from "node:fs";
import { relative } from "node:path";
import { createPathsMatcher } from "get-tsconfig";
import type { App } from "./app";
import { type BuiltItem, nameOf, packagesOf } from "./catalog";
import { readPackage } from "./json";
import { addCommand } from "./package-manager";
import { BORROWED, modelApp } from "./shared-package";
import { isBefore, versionOf } from "./versions";

const OLDEST = {
  next: "15.1",
  react: "19.0",
  "@types/react": "19.0",
  typescript: "5.0",
  zod: "3.25",
  flags: "4.0",
};
const OLDEST_FOR_GENERATORS = { zod: "4.6" };
const UPGRADES: Record<string, string[]> = {
  next: ["next@15"],
  react: ["react@19", "react-dom@19"],
  typescript: ["typescript@5"],
};

/** Throws, with every problem that it finds. */
export function preflight(
  app: App,
  items: BuiltItem[],
  more: string[] = [],
): void {
  const problems = [
    ...oldPackages(app, items),
    ...hiddenPackages(app, items),
    ...wrongResolution(app),
    ...more,
  ];
  if (problems.length > 0)
    throw new Error(`${problems.join("\n✖ ")}\nNothing was changed.`);
}

function oldPackages({ shared }: App, items: BuiltItem[]): string[] {
  const generator = items.find(({ built }) =>
    built.some(({ target }) => target.includes("/codegen/")),
  );
  const oldest = { ...OLDEST, ...(generator && OLDEST_FOR_GENERATORS) };
  const model = shared && modelApp(shared.apps);
  return Object.entries(oldest).flatMap(([name, least]) => {
    const own = versionOf(name, process.cwd());
    const version =
      own ??
      (model && BORROWED.includes(name) ? versionOf(name, model) : undefined);
    if (!version || !isBefore(version, least)) return [];
    const who =
      generator && name in OLDEST_FOR_GENERATORS ? generator.name : "Bunting";
    const where = own ? "package.json" : relative(".", model ?? "");
    const upgrade = [
      ...addCommand(),
      ...(UPGRADES[name] ?? [`${name}@latest`]),
    ].join(" ");
    return [
      `${who} needs ${name} ${least} or later, and ${where} has ${version}. Upgrade it first: ${upgrade}\n  Add to that command any package that asks for the old ${name} as a peer.`,
    ];
  });
}

/** Under a baseUrl, a file of the app's wins over a package of the same name. */
function hiddenPackages({ tsconfig }: App, items: BuiltItem[]): string[] {
  const match = tsconfig && createPathsMatcher(tsconfig);
  const endings = [".ts", ".tsx", ".js", ".jsx"].flatMap((ending) => [
    ending,
    `/index${ending}`,
  ]);
  const names = [
    ...packagesOf(items, "dependencies"),
    ...packagesOf(items, "devDependencies"),
  ].map(nameOf);
  return names.flatMap((name) =>
    (match?.(name) ?? [])
      .flatMap((stem) => endings.map((ending) => relative(".", stem + ending)))
      .filter((path) => !path.includes("node_modules") && existsSync(path))
      .map(
        (path) =>
          `${path} hides the package "${name}", which Bunting imports, because tsconfig.json has a "baseUrl" or a path that matches the name. Rename it, or remove that setting.`,
      ),
  );
}

function wrongResolution({ tsconfig }: App): string[] {
  const { moduleResolution = "" } = tsconfig?.config.compilerOptions ?? {};
  return /^node(16|next)$/i.test(moduleResolution) &&
    readPackage().type === "module"
    ? [
        `Bunting's imports have no file endings, which "moduleResolution": "${moduleResolution}" asks for. Set "module": "esnext" and "moduleResolution": "bundler" in tsconfig.json, as Next.js does.`,
      ]
    : [];
}
