import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { dirname, join, relative } from "node:path";
import { start, type Env, type Result } from "./processes";

/** A project on disk, in which commands run. */
export class Folder {
  env: Env = {};

  constructor(readonly dir: string) {}

  write(files: Record<string, string | Uint8Array>) {
    for (const [path, content] of Object.entries(files)) {
      mkdirSync(dirname(join(this.dir, path)), { recursive: true });
      writeFileSync(join(this.dir, path), content);
    }
  }

  read(path: string) {
    return readFileSync(join(this.dir, path), "utf8");
  }

  edit(path: string, change: (text: string) => string) {
    this.write({ [path]: change(this.read(path)) });
  }

  has(path: string) {
    return existsSync(join(this.dir, path));
  }

  list(path = ".") {
    return readdirSync(join(this.dir, path));
  }

  remove(path = ".") {
    rmSync(join(this.dir, path), { recursive: true, force: true });
  }

  /** Every file's text, for showing that nothing changed. */
  snapshot(path = "src"): Record<string, string> {
    return Object.fromEntries(
      readdirSync(join(this.dir, path), {
        recursive: true,
        withFileTypes: true,
      })
        .filter((entry) => entry.isFile())
        .map((entry) => relative(this.dir, join(entry.parentPath, entry.name)))
        .map((file) => [file, this.read(file)]),
    );
  }

  run(command: string, ...args: string[]): Promise<Result> {
    return start(command, args, this.dir, this.env).result;
  }

  /** Runs the installed CLI, with no terminal. */
  flags(...args: string[]): Promise<Result> {
    return this.run("tsx", "scripts/flags.ts", ...args);
  }
}

/** The source of a flag file at defs/<key>.flag.ts. `fields` follow key and schema. */
export function flagFile(
  key: string,
  schema: string,
  fields: string,
  imports = "",
) {
  const kit = `${"../".repeat(key.split("/").length)}kit`;
  const names = [
    "defineFlag",
    ...["rollout", "split"].filter((name) => fields.includes(`${name}(`)),
  ];
  return `import { z } from "zod";
import { ${names.join(", ")} } from "${kit}";
${imports}
export const key = "${key}" as const;
export const schema = ${schema};

export default defineFlag({
  key,
  schema,
  ${fields},
});
`;
}
