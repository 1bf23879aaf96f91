import { execFileSync } from "node:child_process";
import { onTestFinished, vi } from "vitest";
import type { Folder } from "./folder";
import { cleanEnv } from "./processes";

/** Runs a shell command in a real terminal, on a tmux server of its own. */
export function openTerminal({ dir, env }: Folder, command: string) {
  const socket = `bunting-${crypto.randomUUID()}`;
  const tmux = (...args: string[]) =>
    execFileSync("tmux", ["-u", "-L", socket, "-f", "/dev/null", ...args], {
      env: cleanEnv(env),
    }).toString();
  const script = `${command}; echo "exit $?."; sleep 600`;
  tmux(
    "new-session",
    "-d",
    "-x",
    "160",
    "-y",
    "60",
    "-c",
    dir,
    "sh",
    "-c",
    script,
  );
  onTestFinished(() => void tmux("kill-server"));

  const screen = () => tmux("capture-pane", "-p").trimEnd();
  const waitFor = (text: string | RegExp) =>
    vi.waitFor(
      () => {
        const found =
          typeof text === "string"
            ? screen().includes(text)
            : text.test(screen());
        if (!found)
          throw new Error(`Waited for ${text}, and saw:\n${screen()}`);
      },
      { timeout: 60_000 },
    );

  return {
    screen,
    waitFor,
    /** Waits for a question, then presses keys by tmux's names. Other words are typed. */
    async answer(question: string, ...keys: string[]) {
      await waitFor(`? ${question}`);
      for (const key of keys) tmux("send-keys", "--", key);
    },
    async exitCode() {
      await waitFor(/exit \d+\./);
      return Number(/exit (\d+)\./.exec(screen())?.[1]);
    },
  };
}
