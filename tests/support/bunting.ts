import { cpSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../../scripts/paths";
import { buildRegistry } from "../../scripts/registry/build";
import { isAmong, items, THEIRS } from "../../scripts/registry/items";
import { filesOf } from "../../scripts/registry/manifest";
import { scratchFolder } from "./app";
import { Folder } from "./folder";
import { succeed } from "./processes";

const basic = new Set(filesOf(items.find(({ name }) => name === "flags")));

/** The items that hold none of the user's files, and so may be overwritten. */
export const PARTS = items
  .filter((item) => !filesOf(item).some((file) => isAmong(THEIRS, file)))
  .map(({ name }) => name);

/** The items that `flags` does not hold. */
export const ADD_ONS = items
  .filter((item) => filesOf(item).some((file) => !basic.has(file)))
  .map(({ name }) => name);

/** A copy of this package, with the `bunting` command. */
export class Release extends Folder {
  in(app: Folder, ...args: string[]) {
    return app.run(
      process.execPath,
      join(this.dir, "scripts/bunting/bin.js"),
      ...args,
    );
  }

  /** Changes the built items, as another release would. */
  editItems(
    change: (
      files: { target: string; content: string }[],
      name: string,
    ) => void,
  ) {
    for (const { name } of items) {
      this.edit(`public/r/${name}.json`, (text) => {
        const item = JSON.parse(text);
        change(item.files, name);
        return JSON.stringify(item);
      });
    }
  }

  copy() {
    const copy = new Release(scratchFolder().dir);
    cpSync(this.dir, copy.dir, { recursive: true });
    return copy;
  }
}

function withPackages(release: Release) {
  symlinkSync(join(ROOT, "node_modules"), join(release.dir, "node_modules"));
  return release;
}

/** Today's source, with a registry built just now. */
export function thisRelease() {
  const release = new Release(scratchFolder().dir);
  for (const path of ["package.json", "scripts"]) {
    cpSync(join(ROOT, path), join(release.dir, path), { recursive: true });
  }
  buildRegistry(release.dir);
  return withPackages(release);
}

/** Unpacks a folder of the first release, or all of it, from this repository's history. */
export function unpackFirstRelease(into: Folder, from = "", prefix = "") {
  const unpack = `git -C "$0" archive --prefix=${prefix} 0074cc9:${from} | tar x`;
  return succeed(into.run("sh", "-c", unpack, ROOT));
}

export async function firstRelease() {
  const release = new Release(scratchFolder().dir);
  await unpackFirstRelease(release);
  return withPackages(release);
}

/** The lines that `init` or shadcn printed, in a root layout. */
export function layoutFrom(output: string) {
  const [provider] = output.match(/<FlagsProvider flags.*/);
  return `${output.match(/import .*/g).join("\n")}

export default function Layout({ children }: { children: React.ReactNode }) {
  return <html lang="en"><body>${provider}</body></html>;
}
`;
}
