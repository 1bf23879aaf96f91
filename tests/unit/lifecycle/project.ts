import { flagFile, type Folder } from "../../support/folder";
import { succeed } from "../../support/processes";
import { createProject } from "../../support/project";

export const DEFS = "src/lib/flags/defs";
export const STATE = "src/lib/flags/flags.state.json";
export const REGISTRY = "src/lib/flags/registry.config.ts";

export function booleanFlag(key: string, fields = "", imports = "") {
  const all = ["defaultValue: false", fields].filter(Boolean).join(",\n  ");
  return {
    [`${DEFS}/${key}.flag.ts`]: flagFile(key, "z.boolean()", all, imports),
  };
}

export function stateOf(environments: Record<string, object>) {
  return JSON.stringify({ version: 1, environments }, null, 2);
}

/** A project whose only flags are those in `files`. The caller removes it. */
export async function syncedProject(files: Record<string, string>) {
  const project = createProject();
  project.remove(DEFS);
  project.write(files);
  await succeed(project.flags("sync"));
  return project;
}

export async function jsonOf(project: Folder, ...args: string[]) {
  return JSON.parse((await project.flags(...args, "--json")).stdout);
}

/** Compiles these files alone, and gives tsc's complaints. */
export async function typeErrors(project: Folder, ...files: string[]) {
  project.write({
    "tsconfig.files.json": JSON.stringify({
      extends: "./tsconfig.json",
      files,
    }),
  });
  return (await project.run("tsc", "-p", "tsconfig.files.json")).output;
}
