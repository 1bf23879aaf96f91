// Runs a database's server on loopback, for the tests and the benchmarks.

import {
  type ChildProcess,
  type SpawnOptions,
  spawn,
} from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

/** Every server's password or token. A URL must encode it, and no message may hold it. */
export const SECRET = "hush/0pen+s3same";

export class Server {
  private child: ChildProcess | undefined;

  constructor(
    private readonly command: [program: string, ...args: string[]],
    private readonly ready: RegExp,
    private readonly options: SpawnOptions = {},
  ) {}

  start(): Promise<void> {
    const [program, ...args] = this.command;
    const child = spawn(program, args, this.options);
    this.child = child;
    let log = "";
    return new Promise((resolve, reject) => {
      const hear = (chunk: Buffer): void => {
        log = log.slice(-4_000) + chunk;
        if (this.ready.test(log)) resolve();
      };
      child.stdout?.on("data", hear);
      child.stderr?.on("data", hear);
      child.on("error", reject);
      child.on("close", () => reject(new Error(`${program} ended:\n${log}`)));
    });
  }

  signal(name: NodeJS.Signals): void {
    this.child?.kill(name);
  }

  async stop(name: NodeJS.Signals = "SIGKILL"): Promise<void> {
    const { child } = this;
    if (child?.exitCode !== null || child.signalCode) return;
    child.kill(name);
    child.kill("SIGCONT");
    await once(child, "close");
  }
}

export function newFolder(): { dir: string; remove: () => void } {
  const dir = mkdtempSync(join(tmpdir(), "bunting-database-"));
  return { dir, remove: () => rmSync(dir, { recursive: true, force: true }) };
}

export async function until(isDone: () => Promise<boolean>): Promise<void> {
  const deadline = Date.now() + 60_000;
  while (!(await isDone())) {
    if (Date.now() > deadline) throw new Error(`Never true: ${isDone}`);
    await sleep(100);
  }
}
