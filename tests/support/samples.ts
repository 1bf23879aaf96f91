import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../../scripts/paths";

/** The files that a page of the manual shows, by their titles. */
export function samplesOf(page: string): Record<string, string> {
  const text = readFileSync(join(ROOT, page), "utf8");
  return Object.fromEntries(
    [...text.matchAll(/^```\w+ title="(.+)"\n([^]*?)^```/gm)].map(
      ([, title, code]) => [title, code],
    ),
  );
}
