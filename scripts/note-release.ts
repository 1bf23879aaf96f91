// Run at each release: notes its files, so that a later upgrade knows them in an app with no lock file.
// The argument is the release's public/ folder, if it is not this one.

import { existsSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { format } from "prettier";
import {
  type BuiltFile,
  isTheirs,
  RELEASED,
  type Released,
} from "./bunting/catalog";
import { fingerprint } from "./bunting/fingerprint";
import { readJson } from "./bunting/json";
import { PUBLIC } from "./paths";

const folder = join(process.argv[2] ?? PUBLIC, "r");
const released: Released = existsSync(RELEASED) ? readJson(RELEASED) : {};
for (const name of readdirSync(folder)) {
  const { files = [] } = readJson<{ files?: BuiltFile[] }>(join(folder, name));
  for (const { target, content } of files.filter((file) => !isTheirs(file))) {
    released[target] = [
      ...new Set([...(released[target] ?? []), fingerprint(target, content)]),
    ];
  }
}
const sorted = Object.fromEntries(Object.entries(released).sort());
writeFileSync(
  RELEASED,
  await format(JSON.stringify(sorted), { parser: "json" }),
);
