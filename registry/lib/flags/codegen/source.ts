const INLINE_WIDTH = 60;

/** A JSON value as TypeScript. */
export function literal(value: unknown): string {
  if (Array.isArray(value)) return list("[", value.map(literal), "]");
  if (typeof value === "object" && value !== null) {
    const members = Object.entries(value).map(
      ([name, member]) => `${propertyKey(name)}: ${literal(member)}`,
    );
    return list("{", members, "}");
  }
  if (typeof value !== "string") return String(value);
  // Linters take "${" for a mistake, and older JavaScript ends a line at two of these.
  return JSON.stringify(value).replace(
    /(?<=\$)\{|[\u2028\u2029]/g,
    (character) =>
      `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

export function propertyKey(name: string): string {
  // Unless it is computed, this key sets an object's prototype.
  if (name === "__proto__") return '["__proto__"]';
  return /^[A-Za-z_$][\w$]*$/.test(name) ? name : literal(name);
}

/** Nothing, if a linter or the app's target, which may be old, could refuse the literal. */
export function regexLiteral({ source, flags }: RegExp): string | undefined {
  const plain = source
    .replace(/\[\^?((?:[^\\\]]|\\[dsw\\\]])+)\]/g, (_class, inside: string) =>
      /\\[dsw]-.|.-\\[dsw]/.test(inside)
        ? "\\?]"
        : inside.replace(/[ -~]/g, "a"),
    )
    .replace(/\\[dDsSwWbB$()*+./?[\\\]^{|}]|\(\?[:=!]|\{\d+,?\d*\}/g, "a");
  const isRisky =
    /[^ -~]|[\\[\]{}]|\(\?| {2}/.test(plain) || /[dsv]/.test(flags);
  return isRisky ? undefined : `/${source}/${flags}`;
}

/** Puts `text`, if there is any, in a doc comment above `code`. */
export function documented(text: string | undefined, code: string): string {
  if (!text?.trim()) return code;
  const lines = text
    .trim()
    .replaceAll("*/", "*\\/")
    // The compiler would obey such a directive.
    .replaceAll("@ts-", "\\@ts-")
    .split(/\r\n|[\r\n\u2028\u2029]/)
    .map((line) => line.replace(/[\s\u0085\u180e\u200b]/g, " "));
  if (lines.length === 1) return `/** ${lines[0]} */\n${code}`;
  const body = lines.map((line) => ` * ${line}`.trimEnd());
  return ["/**", ...body, " */", code].join("\n");
}

export function call(callee: string, ...args: string[]): string {
  return callee + (args.length === 1 ? `(${args[0]})` : list("(", args, ")"));
}

/** Items between brackets: on one line if they are short, else a line each. */
export function list(open: string, items: string[], close: string): string {
  const line = items.join(", ");
  if (line.length > INLINE_WIDTH || line.includes("\n")) {
    return block(open, items, close);
  }
  return open === "{" && line ? `{ ${line} }` : open + line + close;
}

export function block(
  open: string,
  items: string[],
  close: string,
  separator = ",",
): string {
  if (items.length === 0) return open + close;
  const lines = items.flatMap((item) => (item + separator).split("\n"));
  return [open, ...lines.map((line) => `  ${line}`), close].join("\n");
}
