// Asks in the terminal. Ctrl-C or Escape at any question cancels the command.

import type prompts from "prompts";
import { messageOf } from "../engine/errors";
import { Cancelled, UsageError } from "./command";
import { requireFromApp } from "./project/paths";

/** The inside of prompts' list, as far as typing needs it. */
interface List {
  firstRender: boolean;
  /** Called for each key that is no command. */
  _(): void;
  moveCursor(index: number): void;
  render(): void;
}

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
  return read(await ask<string>({ type: "text", message, initial, validate }));
}

/** The arrows move, and so does typing the start of an option. Only Enter chooses. */
export async function askChoice<T>(
  message: string,
  options: readonly T[],
): Promise<T> {
  const titles = options.map(String);
  const words = titles.map((title) => title.toLowerCase());
  let list: List | undefined;
  let typed = "";

  function onKey(text = ""): void {
    // Any other key, such as an arrow, starts the word afresh.
    typed = /^\P{C}$/u.test(text) ? typed + text.toLowerCase() : "";
    const index = words.includes(typed)
      ? words.indexOf(typed)
      : words.findIndex((word) => word.startsWith(typed));
    if (typed === "" || index < 0) return;
    list?.moveCursor(index);
    list?.render();
  }

  const answer = ask<number>({
    type: "select",
    message,
    choices: titles.map((title, value) => ({ title, value })),
    onRender(this: List) {
      if (!this.firstRender) return;
      // prompts would take a space for Enter.
      list = Object.assign(this, { _: () => undefined });
      process.stdin.on("keypress", onKey);
    },
  });
  return options[
    await answer.finally(() => process.stdin.off("keypress", onKey))
  ] as T;
}

/** prompts' own would answer at the "y" of "yes", and leave "es" to the next question. */
export function askYesNo(message: string): Promise<boolean> {
  return askText(`${message} (y/N)`, (text) => {
    if (/^\s*(y|yes|n|no|)\s*$/i.test(text)) return /y/i.test(text);
    throw new Error("Answer y or n.");
  });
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

async function ask<T>(
  question: Omit<prompts.PromptObject, "name">,
): Promise<T> {
  // Loaded here, so that commands with no question start sooner.
  const prompt = requireFromApp("prompts") as typeof prompts;
  let wasLeft = false;
  const { answer } = (await prompt({
    ...question,
    name: "answer",
    // prompts would take Escape as "use the suggestion".
    onState({ aborted, exited }: { aborted: boolean; exited: boolean }) {
      wasLeft ||= aborted || exited;
    },
  })) as { answer?: T };
  if (wasLeft || answer === undefined) throw new Cancelled();
  return answer;
}
