// What browsers get of a public flag, and client-defaults.ts, which holds that as plain data.

import { isDeepStrictEqual } from "node:util";
import { within } from "../../engine/deadline";
import type { AnyFlag } from "../../engine/definition";
import { messageOf } from "../../engine/errors";
import { validate } from "../../engine/schema";
import { isRecord } from "../../engine/values";
import type { Project } from "./flags";
import { paths } from "./paths";

export type Sent = { value: unknown } | { problem: string };

/** How long the CLI waits for an async schema. */
export const SCHEMA_PATIENCE_MS = 5_000;

/** What a browser gets for this input, or why it cannot get it. */
export async function sentToBrowser(
  flag: AnyFlag,
  input: unknown,
): Promise<Sent | undefined> {
  const parsed = await within(
    SCHEMA_PATIENCE_MS,
    Promise.resolve(validate(flag.schema, input)),
    () => undefined,
  );
  if (!parsed?.ok) return undefined;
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

export async function clientDefaultsOf(
  flags: AnyFlag[],
): Promise<Record<string, unknown>> {
  const entries = flags.map(async (flag): Promise<[string, unknown][]> => {
    const sent =
      flag.client?.public && (await sentToBrowser(flag, flag.defaultValue));
    return sent && "value" in sent ? [[flag.key, sent.value]] : [];
  });
  return Object.fromEntries((await Promise.all(entries)).flat());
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
