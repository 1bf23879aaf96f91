// The table in docs/installing.md of what each item adds to an app.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { format } from "prettier";
import { ROOT, SOURCE } from "../paths";
import { items } from "./items";
import { filesOf } from "./manifest";

export const PAGE = join(ROOT, "docs/installing.md");

/** The page, with its table brought up to date. */
export function pageWithSizes(): Promise<string> {
  const rows = items.map((item) => {
    const { name, description, dependencies = [], devDependencies = [] } = item;
    const files = filesOf(item);
    const text = files
      .map((file) => readFileSync(join(SOURCE, file), "utf8"))
      .join("");
    const lines = (text.split("\n").length - 1).toLocaleString("en");
    const packages = [
      ...dependencies,
      ...devDependencies.map((one) => `${one} (dev)`),
    ];
    const holds = description.replace(/<\w+>/g, "`$&`");
    return `| \`${name}\` | ${holds} | ${files.length} | ${lines} | ${packages.join(", ")} |\n`;
  });
  const table = `| Item | Holds | Files | Lines | Packages |\n|-|-|-:|-:|-|\n${rows.join("")}`;
  const page = readFileSync(PAGE, "utf8").replace(
    /^\| Item .*\n(\|.*\n)*/m,
    () => table,
  );
  return format(page, { parser: "markdown" });
}
