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
  // JSON allows these two line breaks inside a string; older JavaScript does not.
  return String(JSON.stringify(value))
    .replaceAll("\u2028", "\\u2028")
    .replaceAll("\u2029", "\\u2029");
}

export function propertyKey(name: string): string {
  // Unless it is computed, this key sets an object's prototype.
  if (name === "__proto__") return '["__proto__"]';
  return /^[A-Za-z_$][\w$]*$/.test(name) ? name : literal(name);
}

export function regexLiteral({ source, flags }: RegExp): string {
  // TypeScript checks a literal against the app's target, which may be old.
  const mayNotCompile =
    /\(\?[^:=!]|\\[\dckpPu]/.test(source) || /[dsv]/.test(flags);
  return mayNotCompile
    ? `new RegExp(${literal(source)}, ${literal(flags)})`
    : `/${source}/${flags}`;
}

/** Puts `text`, if there is any, in a doc comment above `code`. */
export function documented(text: string | undefined, code: string): string {
  if (!text?.trim()) return code;
  const lines = text
    .trim()
    .replaceAll("*/", "*\\/")
    .split(/\r\n|[\r\n\u2028\u2029]/);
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
