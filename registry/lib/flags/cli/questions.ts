// Asks in the terminal. Ctrl-C or Escape at any question cancels the command.

import { createInterface, type Key } from "node:readline";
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

/**
 * Asks until `read` accepts the text, and gives what `read` made of it.
 * prompts' own text field would take Ctrl-U or Ctrl-W for part of the answer.
 */
export function askText<T>(
  message: string,
  read: (text: string) => T,
  suggested = "",
): Promise<T> {
  const terminal = createInterface({
    input: process.stdin,
    output: process.stdout,
    prompt: `? ${message}${suggested && ` (${suggested})`} › `,
    escapeCodeTimeout: 50,
  });
  function onKey(_: unknown, { name }: Key): void {
    if (name === "escape") terminal.close();
  }
  process.stdin.on("keypress", onKey);
  terminal.prompt();

  return new Promise<T>((resolve, reject) => {
    function cancel(): void {
      console.log();
      reject(new Cancelled());
    }
    terminal.on("close", cancel).on("line", (text) => {
      try {
        resolve(read(text || suggested));
        terminal.off("close", cancel).close();
      } catch (error) {
        console.log(`  ${messageOf(error)}`);
        terminal.prompt();
        terminal.write(text);
      }
    });
  }).finally(() => process.stdin.off("keypress", onKey));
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

  function onKey(text = "", { name }: Key): void {
    if (name === "return" || name === "enter") {
      process.stdin.off("keypress", onKey);
      return;
    }
    if (name === "backspace") typed = typed.slice(0, -1);
    // Any other key, such as an arrow, starts the word afresh.
    else typed = /^\P{C}$/u.test(text) ? typed + text.toLowerCase() : "";
    const index = words.includes(typed)
      ? words.indexOf(typed)
      : words.findIndex((word) => word.startsWith(typed));
    if (typed === "" || index < 0) return;
    list?.moveCursor(index);
    list?.render();
  }

  // Loaded here, so that commands with no list start sooner.
  const prompt = requireFromApp("prompts") as typeof prompts;
  const { index } = (await prompt({
    type: "select",
    name: "index",
    message,
    choices: titles.map((title, value) => ({ title, value })),
    onRender(this: List) {
      if (!this.firstRender) return;
      // prompts would take a space for Enter.
      list = Object.assign(this, { _: () => undefined });
      process.stdin.on("keypress", onKey);
    },
  })) as { index?: number };
  process.stdin.off("keypress", onKey);
  if (index === undefined) throw new Cancelled();
  if (words[index]?.startsWith(typed.trimEnd())) return options[index] as T;
  console.log(`  "${typed}" is none of these.`);
  return askChoice(message, options);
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
