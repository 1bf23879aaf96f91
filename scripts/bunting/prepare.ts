// What shadcn needs beforehand, and what it cannot do itself.

import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { parseDocument } from "yaml";
import { SCRIPTS } from "../registry/items";
import { type App, findUp, type PackageJson, readJson, writeJson } from "./app";

export function writeComponentsJson({ aliases }: App): void {
  if (existsSync("components.json")) return;
  writeJson("components.json", {
    $schema: "https://ui.shadcn.com/schema.json",
    style: "new-york",
    rsc: true,
    tsx: true,
    // With a base colour, shadcn would fetch it. Bunting has no use for one.
    tailwind: { config: "", css: "", baseColor: "", cssVariables: true },
    aliases,
  });
  console.log("✔ created components.json");
}

export function packageManager(): "npm" | "pnpm" {
  const { packageManager: declared } = readJson<PackageJson>("package.json");
  const sign =
    declared ??
    findUp(["pnpm-lock.yaml", "pnpm-workspace.yaml", "package-lock.json"]);
  return /^pnpm@|pnpm-\w+\.yaml$/.test(sign ?? "") ? "pnpm" : "npm";
}

/** pnpm fails an install in which esbuild's script is neither allowed nor denied. */
export function settlePnpmBuilds(): void {
  if (packageManager() !== "pnpm") return;
  const nearest = findUp(["pnpm-workspace.yaml", "pnpm-lock.yaml"]);
  const path = relative(
    ".",
    join(nearest ? dirname(nearest) : ".", "pnpm-workspace.yaml"),
  );
  const settings = parseDocument(
    existsSync(path) ? readFileSync(path, "utf8") : "",
  );
  const [problem] = settings.errors;
  if (problem) throw new Error(`${path} could not be read: ${problem.message}`);
  if (typeof settings.getIn(["allowBuilds", "esbuild"]) === "boolean") return;
  if (!settings.get("allowBuilds"))
    settings.set("allowBuilds", settings.createNode({}));
  settings.setIn(["allowBuilds", "esbuild"], true);
  writeFileSync(path, settings.toString());
  console.log(
    `✔ allowed esbuild's build script in ${path}, because the flags CLI runs on it`,
  );
}

export function addScripts(): void {
  const json = readJson<PackageJson>("package.json");
  const absent = Object.entries(SCRIPTS).filter(([name, command]) => {
    const existing = json.scripts?.[name];
    if (existing && existing !== command) {
      console.log(`⚠ kept your own script "${name}". Bunting's is: ${command}`);
    }
    return !existing;
  });
  if (absent.length === 0) return;
  writeJson("package.json", {
    ...json,
    scripts: { ...json.scripts, ...Object.fromEntries(absent) },
  });
  console.log(`✔ added the scripts ${absent.map(([name]) => name).join(", ")}`);
}
