import { block, call, documented, list, propertyKey } from "../source";

/** One schema as source: a Zod expression, and the type of what it returns. */
export interface Code {
  zod: string;
  type: string;
  /** The type has an operator, and needs parentheses inside another. */
  isCompound?: boolean;
  /** It may reject an object for a key that it does not know. */
  isClosed?: boolean;
}

export interface Property {
  name: string;
  code: Code;
  description?: string;
  isOptional?: boolean;
}

export const UNKNOWN: Code = { zod: "z.unknown()", type: "unknown" };
export const NEVER: Code = { zod: "z.never()", type: "never" };
export const NULL: Code = { zod: "z.null()", type: "null" };

export function chain(code: Code, method: string, ...args: string[]): Code {
  return { ...code, zod: call(`${code.zod}.${method}`, ...args) };
}

/** Adds rules from rules.ts, for what Zod has no method for. */
export function where(code: Code, rules: string[]): Code {
  if (rules.length === 0) return code;
  return { ...code, zod: call("where", code.zod, ...rules) };
}

export function operand({ type, isCompound }: Code): string {
  return isCompound ? `(${type})` : type;
}

export function union(all: Code[], callee = "z.union"): Code {
  const options = all.filter((option) => option !== NEVER);
  const [first = NEVER, second] = options;
  if (!second) return first;

  const isNullable = callee === "z.union" && options.includes(NULL);
  const zod = isNullable
    ? chain(union(options.filter((option) => option !== NULL)), "nullable").zod
    : call(
        callee,
        list(
          "[",
          options.map((option) => option.zod),
          "]",
        ),
      );
  return {
    zod,
    type: [...new Set(options.map(({ type }) => type))].join(" | "),
    isCompound: true,
    isClosed: options.some(({ isClosed }) => isClosed),
  };
}

export function intersection(all: Code[]): Code {
  const parts = all.filter((part) => part !== UNKNOWN);
  const [first = UNKNOWN, ...others] = parts;
  if (parts.includes(NEVER)) return NEVER;
  if (others.length === 0) return first;

  const { zod } = others.reduce((a, b) => chain(a, "and", b.zod), first);
  // `and` forgives an unknown key unless both sides reject it.
  const closed = parts.filter(({ isClosed }) => isClosed);
  return where(
    { zod, type: parts.map(operand).join(" & "), isCompound: true },
    closed.map((part) => call("matches", part.zod)),
  );
}

/** `others` is what unlisted keys may hold. With none, they are dropped. */
export function object(properties: Property[], others?: Code): Code {
  const lines = (print: (property: Property) => string): string[] =>
    properties.map((property) =>
      documented(
        property.description,
        propertyKey(property.name) + print(property),
      ),
    );
  const shape = block(
    "{",
    lines(({ code }) => `: ${code.zod}`),
    "}",
  );
  const members = lines(
    ({ code, isOptional }) => `${isOptional ? "?" : ""}: ${code.type}`,
  );
  if (others && others !== NEVER) {
    const hasGaps = others !== UNKNOWN && properties.some((p) => p.isOptional);
    members.push(
      `[key: string]: ${others.type}${hasGaps ? " | undefined" : ""}`,
    );
  }

  let zod = call("z.object", shape);
  if (others === NEVER) zod = call("z.strictObject", shape);
  else if (others === UNKNOWN) zod = call("z.looseObject", shape);
  else if (others && properties.length > 0)
    zod = call(`${zod}.catchall`, others.zod);
  else if (others) zod = call("z.record", "z.string()", others.zod);

  const isInherited = properties.some(({ name }) => name in Object.prototype);
  return {
    zod: isInherited ? call("ownKeys", zod) : zod,
    type:
      members.length > 0
        ? block("{", members, "}", ";")
        : "Record<string, never>",
    isClosed: others === NEVER,
  };
}
