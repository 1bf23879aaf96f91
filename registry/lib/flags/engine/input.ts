// Something that a flag may have to wait for: an id, or its own `decide`.
// Unlike a promise it can be read at once, and be given up at the deadline.

import { isPromise } from "./context";
import type { Awaitable } from "./definition";

type Status = "pending" | "ready" | "error" | "timeout";

export class Input<T = unknown> {
  status: Status = "pending";
  value: T | undefined = undefined;
  error: unknown = undefined;
  private waiter: (() => void) | undefined = undefined;
  private moreWaiters: (() => void)[] | undefined = undefined;

  /** Asks the question as soon as its subject is there. */
  static of<Subject, T>(
    subject: () => Awaitable<Subject>,
    question: (subject: Subject) => Awaitable<T>,
  ): Input<T> {
    try {
      const given = subject();
      return Input.from(
        isPromise(given) ? given.then(question) : question(given),
      );
    } catch (error) {
      return Input.failed(error);
    }
  }

  static from<T>(answer: Awaitable<T>): Input<T> {
    const input = new Input<T>();
    if (isPromise(answer)) {
      // These stay on past the deadline: a late rejection with no handler would end the process.
      answer.then(
        (value) => input.end("ready", value),
        (error) => input.end("error", undefined, error),
      );
    } else {
      input.end("ready", answer);
    }
    return input;
  }

  static failed<T>(error: unknown): Input<T> {
    const input = new Input<T>();
    input.end("error", undefined, error);
    return input;
  }

  onEnd(waiter: () => void): void {
    // Most inputs have one waiter, which needs no list.
    if (!this.waiter) this.waiter = waiter;
    else if (this.moreWaiters) this.moreWaiters.push(waiter);
    else this.moreWaiters = [waiter];
  }

  giveUp(error: Error): void {
    this.end("timeout", undefined, error);
  }

  private end(status: Status, value?: T, error?: unknown): void {
    if (this.status !== "pending") return;
    this.status = status;
    this.value = value;
    this.error = error;
    this.waiter?.();
    if (this.moreWaiters) for (const waiter of this.moreWaiters) waiter();
  }
}
