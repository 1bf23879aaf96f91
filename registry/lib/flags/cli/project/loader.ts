// Runs flag files, each by itself, so that a broken one costs no other.
// They are compiled as one bundle, which is several times faster than tsx's
// one at a time. All else that they import is left to tsx.

import { readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { compileFunction } from "node:vm";
import { type BuildFailure, build, transform } from "esbuild";
import { allowServerOnly } from "./environment";
import { paths, requireFromApp } from "./paths";

export type Exports = Record<string, unknown>;

/** Gives a module's exports, or throws what loading it threw. */
export type Load = (path: string) => Exports;

allowServerOnly();

export async function createLoader(files: string[]): Promise<Load> {
  const plain: string[] = [];
  const imported = new Set<string>();
  for (const file of files) {
    const source = readFileSync(file, "utf8");
    // In a bundle, a file would not know where it is.
    if (/import\.meta|__dirname|__filename/.test(source)) continue;
    plain.push(file);
    for (const [id] of source.matchAll(/(?<=["'])(\.\.?\/|#)[^"'*\n]*/g)) {
      imported.add(id.startsWith("#") ? id : join(dirname(file), id));
    }
  }
  const loaders = await bundle(plain, imported);
  return (path) => loaders[path]?.() ?? (requireFromApp(path) as Exports);
}

/** Runs source as if it were the file at `path`, which need not exist yet. */
export async function evaluate(path: string, source: string): Promise<Exports> {
  const { code } = await transform(source, { loader: "ts", format: "cjs" });
  return run(code, dirname(path));
}

async function bundle(
  files: string[],
  imported: Set<string>,
): Promise<Record<string, () => Exports>> {
  const inside = new Set(files.map((file) => file.replace(/\.ts$/, "")));
  const members = files
    .map((file) => JSON.stringify(file))
    .map((file) => `${file}: () => require(${file})`);
  try {
    const { outputFiles } = await build({
      stdin: {
        contents: `module.exports = {${members.join()}}`,
        resolveDir: paths.flags,
      },
      absWorkingDir: paths.root,
      bundle: true,
      packages: "external",
      external: [...imported].filter((id) => !inside.has(id)),
      outdir: paths.flags,
      // With no tsconfig, an alias looks like a package, and so is left to tsx.
      tsconfigRaw: {},
      platform: "node",
      supported: { "dynamic-import": false },
      logLevel: "silent",
      write: false,
    });
    return run(outputFiles[0]?.text ?? "", paths.flags);
  } catch (failure) {
    const broken = Object.fromEntries(
      ((failure as BuildFailure).errors ?? []).map(({ text, location }) => [
        resolve(paths.root, location?.file ?? ""),
        (): never => {
          throw Object.assign(new Error(text), { line: location?.line });
        },
      ]),
    );
    const rest = files.filter((file) => !broken[file]);
    if (rest.length === files.length) throw failure;
    return { ...(await bundle(rest, imported)), ...broken };
  }
}

function run<Result = Exports>(code: string, folder: string): Result {
  // Node.js would resolve "zod" afresh for each of a thousand files.
  const imported = new Map<string, unknown>();
  function load(id: string): unknown {
    const name = id.startsWith(".") ? join(folder, id) : id;
    if (!imported.has(name)) imported.set(name, requireFromApp(name));
    return imported.get(name);
  }
  const unit = { exports: {} };
  compileFunction(code, ["module", "require"]).call(undefined, unit, load);
  return unit.exports as Result;
}
