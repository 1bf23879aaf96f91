// Reads a list of ids as a spreadsheet or a database client saves it. Ids stay text.

import { isList, isRecord } from "../engine/values";
import { Refusal } from "./refusal";

export interface IdList {
  ids: string[];
  /** The heading that was dropped, if there was one. */
  header: string | undefined;
}

const SEPARATORS = ",;\t|";
const HIDDEN_BAR = "\uFFFF";
const UNITS =
  "user|workspace|account|customer|member|team|tenant|company|org|organi[sz]ation|external|distinct";
const ID_HEADER = new RegExp(`^((${UNITS})s?)?[ _.-]?(uu|gu|u)?ids?$`, "i");
const OTHER_HEADER = new RegExp(`^(${UNITS}|e-?mail|username)s?$`, "i");
/** Excel's note of its separator, comments, fences, and what psql and mysql draw. */
const DECORATION =
  /^(sep=.|"?# .*|```\w*|[-+=|: ]*[-=]{2}[-+=|: ]*|\(\d+ rows?\)|\d+ rows? in set.*)$/gim;

export function readIdList(written: string, unit = "user"): IdList {
  const text = withoutTitle(
    written.replace(/\r\n?/g, "\n").replace(DECORATION, "").trim(),
  );
  const json = jsonRows(text);
  const table = withBarsHidden(text);
  const [first = [], ...rest] = json ?? rowsOf(table, separatorOf(table));
  const hasColumns = first.filter(Boolean).length > 1;
  const column = hasColumns ? idColumn(first, unit) : -1;

  let cells: string[];
  let header: string | undefined;
  if (column >= 0) {
    header = first[column];
    cells = rest.map((row) => row[column] ?? "");
  } else if (
    hasColumns &&
    rest[0] &&
    rest.every((row) => row.length === first.length)
  ) {
    throw new Refusal(
      "invalid",
      `The list has ${first.length} columns, and which holds the ids is not clear. Head that one "${unit}_id", or keep it alone.`,
    );
  } else {
    cells = (json ?? rowsOf(table, SEPARATORS)).flat().filter(Boolean);
    const [top = ""] = cells;
    if (ID_HEADER.test(top) || OTHER_HEADER.test(top)) header = cells.shift();
    // One line with no separator at all is a list with spaces.
    if (!header && !/["'\n,;\t|]/.test(table))
      cells = cells.flatMap((cell) => cell.split(/\s+/));
  }

  const ids = cells
    .filter((id) => !["", "NULL", "\\N", header].includes(id))
    .map((id) => id.replaceAll(HIDDEN_BAR, "|"));
  const rounded = ids.find((id) => /^\d([.,]\d+)?E\+\d+$/.test(id));
  if (rounded) {
    throw new Refusal(
      "invalid",
      `${rounded} is a long id that a spreadsheet has rounded. Export that column as text.`,
    );
  }
  const dressed = ids.find((id) => /^\d+\.0+$|^\d{1,3}(,\d{3})+$/.test(id));
  if (dressed) {
    throw new Refusal(
      "invalid",
      `${dressed} is an id that was written as an amount, and would match nobody. Export that column as text.`,
    );
  }
  return { ids: [...new Set(ids)], header };
}

/** A report may have a title above its header. A bare word above a bare "id" is an id. */
function withoutTitle(text: string): string {
  const top = text.startsWith("[") ? [] : text.split("\n", 10);
  const rows = top.map((line) =>
    rowsOf(line, SEPARATORS).flat().filter(Boolean),
  );
  const at = rows.findIndex((row) => row.some((cell) => ID_HEADER.test(cell)));
  if (at <= 0) return text;
  const isTitle =
    rows[at]?.length !== 1 ||
    rows.slice(0, at).every((row) => row.length !== 1 || /\s/.test(row.join()));
  return isTitle ? text.slice(top.slice(0, at).join("\n").length + 1) : text;
}

/** An id may hold a bar, as "auth0|42" does. Only the first line can show that bare ones part cells. */
function withBarsHidden(text: string): string {
  const partsCells = /^(?!.*(auth0|oauth2)\|).*\S\|\S/.test(text);
  return partsCells ? text : text.replace(/(?<=\S)\|(?=\S)/g, HIDDEN_BAR);
}

/** A table keeps to one separator, which its first line shows. */
function separatorOf(text: string): string {
  const [line = ""] = text.replace(/"[^"]*"/g, "").split("\n", 1);
  return ["\t", "|", ";"].find((one) => line.includes(one)) ?? ",";
}

function rowsOf(text: string, separators: string): string[][] {
  // A cell in quotes may hold separators and line ends. Excel writes ="007" to keep zeros.
  const cell = new RegExp(
    ` *(?:=?"((?:[^"]|"")*)" *|([^${separators}\n]*))([${separators}\n]|$)`,
    "gy",
  );
  const rows: string[][] = [[]];
  for (const [, quoted, plain = "", end] of text.matchAll(cell)) {
    const value = quoted?.replaceAll('""', '"') ?? plain;
    rows.at(-1)?.push(value.trim().replace(/^'(.*)'$|^="(.*)"$/, "$1$2"));
    if (!end) break;
    if (end === "\n") rows.push([]);
  }
  return rows.filter((row) => row.some(Boolean));
}

/** A JSON list of ids, or of a query's rows. */
function jsonRows(text: string): string[][] | undefined {
  if (!text.startsWith("[")) return undefined;
  let list: unknown;
  try {
    // Numbers are read as text, or a long one would be rounded.
    const quoted = text.replace(
      /"[^"\\]*(?:\\.[^"\\]*)*"|(-?\d[\d.eE+-]*)/g,
      (token, number?: string) => (number ? `"${number}"` : token),
    );
    list = JSON.parse(quoted);
  } catch {
    throw new Refusal(
      "invalid",
      "The list starts as JSON, and is not valid JSON.",
    );
  }
  const items = isList(list) ? list : [];
  const names = isRecord(items[0]) ? Object.keys(items[0]) : undefined;
  const cellOf = (value: unknown): string =>
    typeof value === "string" ? value : "";
  if (!names) return items.map((item) => [cellOf(item)]);
  const rows = items
    .filter(isRecord)
    .map((row) => names.map((name) => cellOf(row[name])));
  return [names, ...rows];
}

function idColumn(headers: string[], unit: string): number {
  const bare = headers.map((one) => one.toLowerCase().replace(/[ _.-]/g, ""));
  const named = [`${unit}id`, "id"].find((name) => bare.includes(name));
  if (named) return bare.indexOf(named);
  const [only, other] = headers.filter((one) => ID_HEADER.test(one));
  return only && !other ? headers.indexOf(only) : -1;
}
