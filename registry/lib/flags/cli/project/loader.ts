// Runs flag files, each by itself, so that a broken one costs no other.
// They are compiled in one batch, which is several times faster than tsx's
// one at a time. All else that they import is left to tsx.

import { createRequire } from "node:module";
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
  const compiled = await compile(files);
  const modules = new Map<string, { exports: Exports }>();
  const imported = new Map<string, Exports>();

  function load(path: string): Exports {
    const code = compiled.get(path);
    if (code === undefined) return createRequire(path)(path);
    if (code instanceof Error) throw code;
    const loaded = modules.get(path);
    if (loaded) return loaded.exports;

    const unit = { exports: {} };
    modules.set(path, unit);
    try {
      run(path, code, unit, (id) => importFrom(path, id));
      return unit.exports;
    } catch (error) {
      modules.delete(path);
      throw error;
    }
  }

  function importFrom(importer: string, id: string): Exports {
    const target = join(dirname(importer), id);
    if (id.startsWith(".") && compiled.has(`${target}.ts`))
      return load(`${target}.ts`);
    // Node.js would resolve "zod" afresh for each of a thousand files.
    const name = id.startsWith(".") ? target : id;
    if (!imported.has(name)) imported.set(name, createRequire(importer)(id));
    return imported.get(name) as Exports;
  }

  return load;
}

/** Runs source as if it were the file at `path`, which need not exist yet. */
export async function evaluate(path: string, source: string): Promise<Exports> {
  const { code } = await transform(source, { loader: "ts", format: "cjs" });
  const unit = { exports: {} };
  run(path, code, unit, (id) =>
    requireFromApp(id.startsWith(".") ? join(dirname(path), id) : id),
  );
  return unit.exports;
}

function run(
  filename: string,
  code: string,
  unit: { exports: Exports },
  require: (id: string) => Exports,
): void {
  const names = ["module", "exports", "require", "__filename", "__dirname"];
  const body = compileFunction(code, names, { filename });
  body(unit, unit.exports, require, filename, dirname(filename));
}

async function compile(files: string[]): Promise<Map<string, string | Error>> {
  if (files.length === 0) return new Map();
  try {
    const { outputFiles } = await build({
      entryPoints: files,
      absWorkingDir: paths.root,
      outbase: paths.flags,
      outdir: paths.flags,
      write: false,
      format: "cjs",
      platform: "node",
      supported: { "dynamic-import": false },
      logLevel: "silent",
    });
    return new Map(
      outputFiles
        // tsx knows how to give a file its import.meta.
        .filter(({ text }) => !text.includes("import_meta"))
        .map(({ path, text }) => [path.replace(/\.js$/, ".ts"), text]),
    );
  } catch (failure) {
    const broken = new Map<string, Error>();
    for (const { text, location } of (failure as BuildFailure).errors ?? []) {
      const path = resolve(paths.root, location?.file ?? "");
      broken.set(
        path,
        Object.assign(new Error(text), { line: location?.line }),
      );
    }
    const rest = files.filter((file) => !broken.has(file));
    if (rest.length === files.length) throw failure;
    return new Map<string, string | Error>([
      ...(await compile(rest)),
      ...broken,
    ]);
  }
}
