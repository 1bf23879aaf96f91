// Reads and writes flags.state.json.

import { existsSync, readFileSync } from "node:fs";
import { printJson } from "../../control/json";
import {
  decode,
  lineAt,
  MAX_BYTES,
  parseState,
  parseStateOfAnySize,
} from "../../engine/document";
import { messageOf } from "../../engine/errors";
import { own, type State } from "../../engine/state";
import { withLock } from "../../stores/disk";
import { applyChanges, type Change } from "../changes";
import { UsageError } from "../command";
import { paths, shown } from "../project/paths";
import { formatted, withLineEndsOf } from "../project/text-files";
import { askChoice, hasTerminal, missing } from "../questions";

export { printJson };

export interface Size {
  /** For the commands that must work on a file that has outgrown a store. */
  anySize?: boolean;
}

export function readStateFile({ anySize }: Size = {}): State {
  try {
    const text = stateText();
    const conflict = text.search(/^<{7}/m);
    if (conflict >= 0) {
      throw new Error(
        `it has a merge conflict on line ${lineAt(text, conflict)}. Resolve it, with either side of "seen". With a store, then run flags pull`,
      );
    }
    return (anySize ? parseStateOfAnySize : parseState)(text);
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

/** Reads the file afresh, and starts over if another command writes it meanwhile. */
export async function updateStateFile(
  edit: (file: State) => State,
  given: Size & { "dry-run"?: boolean },
): Promise<State> {
  for (;;) {
    const before = readStateFile(given);
    const json = JSON.stringify(before);
    const after = edit(before);
    if (JSON.stringify(after) === json) return after;
    const change = await stateChange(after);
    if (!given.anySize && (change.text?.length ?? 0) > MAX_BYTES) {
      throw new Error(
        `${shown(paths.state)} would be over 5 MB. Move long lists of users into a \`decide\` function.`,
      );
    }
    // The formatter is slow to load, so the lock is held only to compare and write.
    const isWritten = await withLock(paths.state, () => {
      const isUntouched = JSON.stringify(readStateFile(given)) === json;
      if (isUntouched) applyChanges([change], given);
      return isUntouched;
    });
    if (isWritten) return after;
  }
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

function stateText(): string {
  if (existsSync(paths.state)) return decode(readFileSync(paths.state));
  throw new Error("it is missing. Run flags sync to create it");
}
