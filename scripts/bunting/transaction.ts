// Changes to an app that happen all together, or not at all.

import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmdirSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { dirname } from "node:path";

export class Transaction {
  private readonly before = new Map<string, Buffer | undefined>();
  private readonly folders: string[] = [];
  readonly report: string[] = [];

  /** Notes a file that is about to change. */
  keep(path: string): void {
    if (!this.before.has(path))
      this.before.set(path, existsSync(path) ? readFileSync(path) : undefined);
  }

  write(path: string, text: string): void {
    this.keep(path);
    const folder = mkdirSync(dirname(path), { recursive: true });
    if (folder) this.folders.push(folder);
    writeFileSync(path, text);
  }

  remove(path: string): void {
    this.keep(path);
    rmSync(path);
    for (
      let folder = dirname(path);
      readdirSync(folder).length === 0;
      folder = dirname(folder)
    ) {
      rmdirSync(folder);
    }
  }

  undo(): void {
    for (const [path, content] of this.before) {
      if (content) {
        mkdirSync(dirname(path), { recursive: true });
        if (!existsSync(path) || !content.equals(readFileSync(path)))
          writeFileSync(path, content);
      } else if (existsSync(path)) rmSync(path);
    }
    for (const folder of this.folders)
      rmSync(folder, { recursive: true, force: true });
  }
}

/** Prints the report only once all of the work is done. */
export function transact(work: (transaction: Transaction) => void): void {
  const transaction = new Transaction();
  // With a listener, Ctrl-C ends the package manager but not this process, which then undoes its work.
  const wait = (): void => undefined;
  process.on("SIGINT", wait);
  try {
    work(transaction);
  } catch (error) {
    transaction.undo();
    throw new Error(
      `${(error as Error).message}\nYour files are as they were.`,
    );
  } finally {
    process.off("SIGINT", wait);
  }
  for (const line of transaction.report) console.log(line);
}
