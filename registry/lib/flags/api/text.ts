// Values as text, for shells and scripts.

/** Plain JSON values, by key. */
export type Values = Map<string, unknown>;

export function asText(value: unknown): string {
  return typeof value === "string" ? value : (JSON.stringify(value) ?? "");
}

/** One line for each flag. A text with a line break in it is given as JSON. */
export function plainLines(values: Values): string {
  return Array.from(values, ([key, value]) => {
    const text = asText(value);
    return `${key}=${/[\r\n]/.test(text) ? JSON.stringify(text) : text}\n`;
  }).join("");
}

/** Assignments that a POSIX shell can source, whatever the values hold. */
export function envLines(values: Values): string {
  return Array.from(
    values,
    ([key, value]) => `${variableName(key)}=${quoted(asText(value))}\n`,
  ).join("");
}

/** The prefix keeps a flag named "path" from replacing PATH. */
function variableName(key: string): string {
  return `FLAG_${key.replaceAll("/", "__").replace(/\W/g, "_").toUpperCase()}`;
}

/** In single quotes only the quote is special. No variable can hold a NUL. */
function quoted(text: string): string {
  return `'${text.replaceAll("\0", "").replaceAll("'", "'\\''")}'`;
}
