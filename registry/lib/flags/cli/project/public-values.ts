// What browsers get of a public flag, and client-defaults.ts, which holds that as plain data.

import { isDeepStrictEqual } from "node:util";
import type { AnyFlag } from "../../engine/definition";
import { messageOf } from "../../engine/errors";
import { isRecord, parse } from "../../engine/values";
import type { Project } from "./flags";
import { paths } from "./paths";

export type Sent = { value: unknown } | { problem: string };

/** What a browser gets for this input, or why it cannot get it. */
export function sentToBrowser(flag: AnyFlag, input: unknown): Sent | undefined {
  const parsed = parse(flag, input);
  if (!parsed.ok) return undefined;
  try {
    const value = flag.client?.serialize
      ? flag.client.serialize(parsed.value)
      : parsed.value;
    const kind = value === undefined ? undefined : nonJsonIn(value);
    if (!kind) return { value };
    return {
      problem: `it holds ${kind}. Make it plain JSON in client.serialize`,
    };
  } catch (error) {
    return { problem: `client.serialize failed: ${messageOf(error)}` };
  }
}

export function clientDefaultsOf(flags: AnyFlag[]): Record<string, unknown> {
  return Object.fromEntries(
    flags.flatMap((flag) => {
      const sent =
        flag.client?.public && sentToBrowser(flag, flag.defaultValue);
      return sent && "value" in sent ? [[flag.key, sent.value]] : [];
    }),
  );
}

/** What the file holds now. One that does not load holds nothing. */
export function writtenClientDefaults({
  load,
}: Project): Record<string, unknown> | undefined {
  try {
    const { clientDefaults } = load(paths.clientDefaults);
    return isRecord(clientDefaults) ? clientDefaults : undefined;
  } catch {
    return undefined;
  }
}

export function isSameValue(a: unknown, b: unknown): boolean {
  const asData = (value: unknown): unknown =>
    JSON.parse(JSON.stringify([value]));
  return a === b || isDeepStrictEqual(asData(a), asData(b));
}

export function clientDefaultsSource(
  defaults: Record<string, unknown>,
): string {
  const members = Object.keys(defaults)
    .sort()
    .map(
      (key) => `  ${JSON.stringify(key)}: ${JSON.stringify(defaults[key])},\n`,
    );
  return `// The public flags' defaults, for FlagsTestProvider. \`flags sync\` writes this file.

export const clientDefaults = {
${members.join("")}};
`;
}

function nonJsonIn(value: unknown): string | undefined {
  if (Array.isArray(value) || isRecord(value)) {
    const members = Object.values(value).filter(
      (member) => member !== undefined,
    );
    return members.map(nonJsonIn).find(Boolean);
  }
  if (value === null || typeof value === "string" || typeof value === "boolean")
    return undefined;
  if (typeof value === "number")
    return Number.isFinite(value) ? undefined : String(value);
  return `a ${(value as object).constructor.name}`;
}
