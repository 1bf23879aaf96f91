// Prints reports as a table, Markdown or JSON. Whatever a value holds stays text.

import { bigintAsText } from "../engine/values";

export interface Section {
  title: string;
  rows: string[][];
}

const WIDEST_CELL = 60;

export function warn(message: string): void {
  console.error(`⚠ ${message}`);
}

export function textTable(
  caption: string,
  columns: string[],
  sections: Section[],
): string {
  const cut = (text: string, column: number): string =>
    column > 0 && text.length > WIDEST_CELL
      ? `${text.slice(0, WIDEST_CELL - 1)}…`
      : text;
  const all = [columns, ...sections.flatMap((section) => section.rows)];
  const widths = columns.map((_, column) =>
    Math.max(...all.map((row) => cut(row[column] ?? "", column).length)),
  );
  const line = (row: string[]): string =>
    row
      .map((cell, column) =>
        cut(oneLine(cell), column).padEnd(widths[column] ?? 0),
      )
      .join("  ");
  const body = sections.flatMap(({ title, rows }) => [
    ...(title ? ["", title] : []),
    ...rows.map(line),
  ]);
  return [caption, "", line(columns), ...body]
    .map((text) => text.trimEnd())
    .join("\n");
}

export function markdownTable(
  caption: string,
  columns: string[],
  sections: Section[],
): string {
  const escaped = (text: string): string =>
    oneLine(text).replace(/[\\`*_[\]<>|~&$]/g, "\\$&");
  const line = (row: string[]): string => `| ${row.map(escaped).join(" | ")} |`;
  const body = sections.flatMap(({ title, rows }) => [
    ...(title ? ["", `## ${escaped(title)}`] : []),
    "",
    ...[columns, columns.map(() => "---"), ...rows].map(line),
  ]);
  return [escaped(caption), ...body].join("\n");
}

/** A server-only flag's value may be a bigint. */
export function toJson(report: object): string {
  return JSON.stringify(report, bigintAsText, 2);
}

export function oneLine(text: string): string {
  return text.replace(/\p{Cc}/gu, " ");
}
