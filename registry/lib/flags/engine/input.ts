// Something that a flag may have to wait for: an id, or its own `decide`.
// Unlike a promise it can be read at once, and be given up at the deadline.

import { isPromise } from "./context";
import type { Awaitable } from "./definition";

type Status = "pending" | "ready" | "error" | "timeout";

export class Input<T = unknown> {
  status: Status = "pending";
  value: T | undefined = undefined;
  error: unknown = undefined;
  private waiters: (() => void)[] | undefined = undefined;

  constructor(produce: () => Awaitable<T>) {
    try {
      const result = produce();
      if (!isPromise(result)) this.end("ready", result);
      else {
        // These stay on past the deadline: a late rejection with no handler would end the process.
        result.then(
          (value) => this.end("ready", value),
          (error) => this.end("error", undefined, error),
        );
      }
    } catch (error) {
      this.end("error", undefined, error);
    }
  }

  onEnd(waiter: () => void): void {
    if (this.waiters) this.waiters.push(waiter);
    else this.waiters = [waiter];
  }

  giveUp(error: Error): void {
    this.end("timeout", undefined, error);
  }

  private end(status: Status, value?: T, error?: unknown): void {
    if (this.status !== "pending") return;
    this.status = status;
    this.value = value;
    this.error = error;
    this.waiters?.forEach((waiter) => waiter());
  }
}
