// The app that the benchmarks run in. Bunting gets there as it gets anywhere: by `bunting init`.

import { type ChildProcess, execFileSync, spawn } from "node:child_process";
import { cpSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { createInterface } from "node:readline";
import { buildSync } from "esbuild";
import { ROOT } from "../paths";
import { buildRegistry } from "../registry/build";
import { PERCENT, type Spec, WEIGHTS } from "./mix";

export const APP = join(tmpdir(), "bunting-bench");
export const TSX = "node_modules/tsx/dist/cli.mjs";

export function write(path: string, text: string): void {
  mkdirSync(dirname(join(APP, path)), { recursive: true });
  writeFileSync(join(APP, path), text);
}

export function node(...args: string[]): void {
  execFileSync(process.execPath, args, {
    cwd: APP,
    stdio: "pipe",
    maxBuffer: Infinity,
  });
}

export function installApp(): void {
  for (const path of ["src", "scripts", "bench"])
    rmSync(join(APP, path), { recursive: true, force: true });
  cpSync(join(ROOT, "scripts/bench"), join(APP, "bench"), { recursive: true });
  cpSync(join(APP, "bench/peers/package.json"), join(APP, "package.json"));
  const compilerOptions = {
    ...{
      target: "ES2022",
      lib: ["dom", "esnext"],
      module: "esnext",
      moduleResolution: "bundler",
    },
    ...{
      strict: true,
      resolveJsonModule: true,
      skipLibCheck: true,
      noEmit: true,
      esModuleInterop: true,
    },
    ...{ types: ["node", "next"], paths: { "@/*": ["./src/*"] } },
  };
  write(
    "tsconfig.json",
    JSON.stringify({ compilerOptions, files: ["src/page.ts"] }),
  );
  write("src/page.ts", "");
  write(".gitignore", "/bench/\n");
  execFileSync("npm", ["install"], { cwd: APP, stdio: "pipe" });
  buildRegistry();
  node(join(ROOT, "scripts/bunting/bin.js"), "init");
  node(join(ROOT, "scripts/bunting/bin.js"), "add", "flags-redis");
}

/** A third of the rollouts come from state rules, so that those are in force too. */
export function writeFlags(specs: Spec[]): void {
  rmSync(join(APP, "src/lib/flags/defs"), { recursive: true, force: true });
  rmSync(join(APP, "src/lib/flags/registry.config.ts"));
  const production: Record<string, object> = {};
  specs.forEach(({ key, kind }, index) => {
    const isRule = kind === "rollout" && index % 10 === 5;
    if (isRule) production[key] = { rollout: PERCENT };
    const fields = {
      constant: "defaultValue: true",
      rollout: `defaultValue: false${isRule ? "" : `, decide: rollout(${PERCENT})`}`,
      plan: 'defaultValue: false, decide: async (ctx) => (await ctx.getUser?.())?.plan === "premium"',
      split: `defaultValue: "control", decide: split(${JSON.stringify(WEIGHTS)})`,
    };
    write(
      `src/lib/flags/defs/${key}.flag.ts`,
      `import { z } from "zod";
import { defineFlag, rollout, split } from "../kit";
export const key = "${key}" as const;
export const schema = ${kind === "split" ? `z.enum(${JSON.stringify(Object.keys(WEIGHTS))})` : "z.boolean()"};
export default defineFlag({ key, schema, client: { public: true }, ${fields[kind]} });
`,
    );
  });
  write(
    "src/lib/flags/flags.state.json",
    JSON.stringify({ version: 1, environments: { production } }),
  );
  const reads = specs.map(({ key }) => `  flags["${key}"],\n`).join("");
  write(
    "src/page.ts",
    `import { pickClientFlags, resolveAllFlags } from "@/lib/flags/runtime";
export const page = resolveAllFlags().then(pickClientFlags).then((flags) => [\n${reads}]);\n`,
  );
  node(TSX, "scripts/flags.ts", "sync");
}

/** Bundles the app's own modules, as Next.js would. */
export function bundle(name: string, contents: string): string {
  const outfile = join(APP, `bench/${name}.mjs`);
  const stdin = { contents, resolveDir: APP };
  buildSync({
    stdin,
    outfile,
    absWorkingDir: APP,
    bundle: true,
    packages: "external",
    platform: "node",
    format: "esm",
    // store-by-url.ts has a second pattern, for the output of tsc.
    logOverride: { "empty-glob": "silent" },
  });
  return outfile;
}

export interface Worker {
  child: ChildProcess;
  nextLine(): Promise<string>;
  ask(order: string): Promise<number>;
}

export function startWorker(
  args: string[],
  env: Record<string, string> = {},
): Worker {
  const child = spawn(process.execPath, ["--expose-gc", ...args], {
    cwd: APP,
    env: { ...process.env, NODE_ENV: "production", ...env },
    stdio: ["pipe", "pipe", "inherit"],
  });
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  async function nextLine(): Promise<string> {
    const { done, value } = await lines.next();
    if (done) throw new Error(`${args.join(" ")} failed.`);
    return value;
  }
  return {
    child,
    nextLine,
    async ask(order) {
      child.stdin.write(`${order}\n`);
      return Number(await nextLine());
    },
  };
}
