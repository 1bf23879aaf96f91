// What a check finds, and how that is printed.

import { relative, sep } from "node:path";
import { lineAt } from "../../engine/document";
import { shown } from "../project/paths";
import { readText } from "../project/text-files";

export interface Finding {
  /** Findings of one kind share this, such as "Duplicate keys". */
  heading: string;
  /** A flag's key, else a file. */
  subject: string;
  /** What is wrong, or what to do. */
  detail: string;
  path: string;
  line: number;
}

export const SYNC = "run flags sync.";

/** A finding whose subject is a file. */
export function inFile(
  path: string,
  heading: string,
  detail = SYNC,
  line = 1,
): Finding {
  return { heading, subject: shown(path), detail, path, line };
}

export type Level = "error" | "warning";

/** The line where `text` first stands in a file, after `after` if that is given. */
export function placeOf(
  path: string,
  text: string,
  after = "",
): { path: string; line: number } {
  const source = readText(path) ?? "";
  const position = source.indexOf(text, source.indexOf(after));
  return { path, line: lineAt(source, Math.max(position, 0)) };
}

export function printFindings(findings: Finding[], level: Level): void {
  for (const heading of new Set(findings.map((finding) => finding.heading))) {
    const lines = findings
      .filter((finding) => finding.heading === heading)
      .map(
        ({ subject, path, line, detail }) =>
          `  - ${subject}\n      ${shown(path)}:${line}: ${detail}`,
      );
    console.error(
      `\n${level === "warning" ? "⚠ " : ""}${heading}:\n${lines.join("\n")}`,
    );
  }
  if (process.env.GITHUB_ACTIONS !== "true") return;
  for (const finding of findings) console.log(annotation(finding, level));
}

/** GitHub shows this line beside the code in a pull request. */
function annotation(
  { heading, subject, detail, path, line }: Finding,
  level: Level,
): string {
  const { GITHUB_WORKSPACE: workspace } = process.env;
  const file = workspace
    ? relative(workspace, path).replaceAll(sep, "/")
    : shown(path);
  const text = (raw: string): string =>
    raw.replace(/[%\r\n]/g, encodeURIComponent);
  const property = (raw: string): string =>
    text(raw).replace(/[:,]/g, encodeURIComponent);
  const properties = `file=${property(file)},line=${line},title=${property(heading)}`;
  return `::${level} ${properties}::${text(`${subject}: ${detail}`)}`;
}
