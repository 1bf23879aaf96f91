// Asks in the terminal. Ctrl-C or Escape at any question cancels the command.

import type { PromptObject } from "prompts";
import { messageOf } from "../engine/errors";
import { Cancelled, UsageError } from "./command";
import { requireFromApp } from "./project/paths";

export function hasTerminal(): boolean {
  return Boolean(process.stdin.isTTY && process.stdout.isTTY);
}

/** Asks until `read` accepts the text, and gives what `read` made of it. */
export async function askText<T>(
  message: string,
  read: (text: string) => T,
  initial?: string,
): Promise<T> {
  function validate(text: string): true | string {
    try {
      read(text);
      return true;
    } catch (error) {
      return messageOf(error);
    }
  }
  return read(await ask({ type: "text", message, initial, validate }));
}

export async function askChoice<T>(
  message: string,
  options: readonly T[],
): Promise<T> {
  const choices = options.map((value, index) => ({
    title: String(value),
    value: index,
  }));
  return options[await ask<number>({ type: "select", message, choices })] as T;
}

export function askYesNo(message: string): Promise<boolean> {
  return ask({ type: "confirm", message, initial: false });
}

/** Goes on only with `--yes`, or a yes in the terminal. */
export async function confirm(
  message: string,
  { yes }: { yes?: boolean },
): Promise<void> {
  if (yes) return;
  if (!hasTerminal()) throw missing(["--yes"]);
  if (!(await askYesNo(message))) throw new Cancelled();
}

export function missing(names: string[]): UsageError {
  return new UsageError(`Missing ${names.join(", ")}. Nothing was changed.`);
}

async function ask<T>(question: Omit<PromptObject, "name">): Promise<T> {
  // Loaded here, so that commands with no question start sooner.
  const prompts: typeof import("prompts") = requireFromApp("prompts");
  let wasLeft = false;
  const { answer } = await prompts({
    ...question,
    name: "answer",
    // prompts would take Escape as "use the suggestion".
    onState: ({ aborted, exited }) => (wasLeft ||= aborted || exited),
  });
  if (wasLeft || answer === undefined) throw new Cancelled();
  return answer;
}
