// Runs the programs that the demo needs, and ends them with it.

import { spawn } from "node:child_process";
import { once } from "node:events";

export interface ProgramOptions {
  cwd: string;
  signal: AbortSignal;
  env?: Record<string, string>;
  /** Unless set, the output is shown only if the program fails. */
  isShown?: boolean;
}

const QUIET = {
  NEXT_TELEMETRY_DISABLED: "1",
  STORYBOOK_DISABLE_TELEMETRY: "1",
};

/** Settles once the program has ended, which the signal asks it to do. */
export async function runProgram(
  [name = "", ...args]: string[],
  { cwd, signal, env, isShown }: ProgramOptions,
): Promise<void> {
  signal.throwIfAborted();
  const stream = isShown ? "inherit" : "pipe";
  const child = spawn(name === "node" ? process.execPath : name, args, {
    cwd,
    // A store that the shell names is another app's, and the demo must not write to it.
    env: { ...process.env, ...QUIET, FLAGS_STORE_URL: undefined, ...env },
    stdio: ["ignore", stream, stream],
    // There, npm is a batch file.
    shell: name === "npm" && process.platform === "win32",
  });
  let output = "";
  child.stdout?.on("data", (text) => (output += text));
  child.stderr?.on("data", (text) => (output += text));
  signal.addEventListener("abort", () => child.kill());

  const [code] = await once(child, "close");
  signal.throwIfAborted();
  if (code === 0) return;
  throw new Error(`${[name, ...args].join(" ")} failed in ${cwd}.\n${output}`);
}
