// Reads and writes flags.state.json.

import { existsSync, readFileSync } from "node:fs";
import { decode, parseState } from "../../engine/document";
import { messageOf } from "../../engine/errors";
import { own, type State } from "../../engine/state";
import { isRecord } from "../../engine/values";
import { applyChanges, type Change } from "../changes";
import { UsageError } from "../command";
import { paths, shown } from "../project/paths";
import { formatted, withLineEndsOf } from "../project/text-files";
import { askChoice, hasTerminal, missing } from "../questions";

export function readStateFile(): State {
  try {
    return parseState(stateText());
  } catch (error) {
    throw new Error(`${shown(paths.state)}: ${messageOf(error)}.`);
  }
}

export async function stateChange(state: State): Promise<Change> {
  const before = stateText();
  const indent = /^[ \t]+(?=")/m.exec(before)?.[0];
  const text = await formatted(paths.state, printJson(state, 3, indent));
  return { path: paths.state, text: withLineEndsOf(before, text) };
}

/** Next.js bundles only plain UTF-8: a byte-order mark fails its build. */
export function reencoding(): Change[] {
  try {
    const text = stateText();
    return text === readFileSync(paths.state, "utf8")
      ? []
      : [{ path: paths.state, text }];
  } catch {
    // A file that cannot be read at all has a finding of its own.
    return [];
  }
}

/** Reads the file afresh: it may have been edited while the store or the user was awaited. */
export async function updateStateFile(
  edit: (file: State) => State,
  given: { "dry-run"?: boolean },
): Promise<void> {
  const before = readStateFile();
  const after = edit(before);
  if (JSON.stringify(after) !== JSON.stringify(before))
    applyChanges([await stateChange(after)], given);
}

/** There is no default: a change must never land in production by omission. */
export async function chooseEnvironment(
  state: State,
  given?: string,
): Promise<string> {
  const known = Object.keys(state.environments);
  if (given === undefined && hasTerminal())
    return askChoice("Environment", known);
  if (given === undefined)
    throw missing([`--env (one of: ${known.join(", ")})`]);
  if (own(state.environments, given)) return given;
  throw new UsageError(
    `There is no environment "${given}". Use one of: ${known.join(", ")}; or add it to ${shown(paths.state)}.`,
  );
}

/** Sets one entry of a two-level record, or deletes it when `value` is undefined. */
export function withEntryIn<T>(
  records: Record<string, Record<string, T>> | undefined,
  environment: string,
  key: string,
  value: T | undefined,
): Record<string, Record<string, T>> {
  const entries = Object.entries({
    ...own(records, environment),
    [key]: value,
  });
  const kept = entries.filter(
    (entry): entry is [string, T] => entry[1] !== undefined,
  );
  return { ...records, [environment]: Object.fromEntries(kept) };
}

/** JSON with a line for each member down to `depth`, so that a rule is one line of a diff. */
export function printJson(
  document: object,
  depth: number,
  indent = "  ",
): string {
  function print(value: unknown, level: number): string {
    if (Array.isArray(value))
      return `[${value.map((item) => print(item, depth)).join(", ")}]`;
    if (!isRecord(value)) return JSON.stringify(value);
    const members = Object.entries(value)
      .filter(([, member]) => member !== undefined)
      .map(
        ([name, member]) =>
          `${JSON.stringify(name)}: ${print(member, level + 1)}`,
      );
    if (members.length === 0) return "{}";
    if (level >= depth) return `{ ${members.join(", ")} }`;
    const margin = `\n${indent.repeat(level)}`;
    return `{${members.map((member) => margin + indent + member).join(",")}${margin}}`;
  }
  return `${print(document, 0)}\n`;
}

function stateText(): string {
  if (existsSync(paths.state)) return decode(readFileSync(paths.state));
  throw new Error("it is missing. Run flags sync to create it");
}
