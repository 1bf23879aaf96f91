// A command works out its changes as plain data. This applies all of them, or none.

import {
  existsSync,
  mkdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname } from "node:path";
import { messageOf } from "../engine/errors";
import { shown } from "./project/paths";

export interface Change {
  path: string;
  /** The file's new text. With none, the file is deleted. */
  text: string | undefined;
}

interface Step extends Change {
  before: Buffer | undefined;
}

/** Prints a line for each file, and gives how many differ from the disk. */
export function applyChanges(
  changes: Change[],
  given: { "dry-run"?: boolean },
): number {
  const steps = changes
    .map((change) => ({
      ...change,
      before: existsSync(change.path) ? readFileSync(change.path) : undefined,
    }))
    .filter(({ before, text }) => before?.toString() !== text);

  if (!given["dry-run"]) writeAll(steps);
  for (const { path, text, before } of steps) {
    const verb = text === undefined ? "delete" : before ? "update" : "create";
    console.log(given["dry-run"] ? `would ${verb}` : `✔ ${verb}d`, shown(path));
  }
  return steps.length;
}

function leave(): never {
  process.exit(130);
}

function writeAll(steps: Step[]): void {
  const done: Step[] = [];
  // With a listener, Ctrl-C waits until this synchronous work is over.
  process.off("SIGINT", leave).once("SIGINT", leave);
  for (const step of steps) {
    try {
      replace(step.path, step.text);
      done.push(step);
    } catch (error) {
      for (const { path, before } of done.reverse()) replace(path, before);
      throw new Error(
        `${shown(step.path)} could not be written (${messageOf(error)}). No file was changed.`,
      );
    }
  }
}

/** A rename is atomic, so even a killed process leaves no half-written file. */
function replace(path: string, content: string | Buffer | undefined): void {
  if (content === undefined) {
    rmSync(path);
    return;
  }
  const existing = statSync(path, { throwIfNoEntry: false });
  const target = existing ? realpathSync(path) : path;
  const draft = `${target}.${process.pid}.tmp`;
  mkdirSync(dirname(target), { recursive: true });
  try {
    writeFileSync(draft, content, { mode: existing?.mode });
    renameSync(draft, target);
  } finally {
    rmSync(draft, { force: true });
  }
}
