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
    const input = new Input<T>();
    try {
      const given = subject();
      if (isPromise(given)) {
        given.then(
          (late) => input.ask(question, late),
          (error) => input.end("error", undefined, error),
        );
      } else {
        input.ask(question, given);
      }
    } catch (error) {
      input.end("error", undefined, error);
    }
    return input;
  }

  static from<T>(answer: Awaitable<T>): Input<T> {
    const input = new Input<T>();
    input.ask((same) => same, answer);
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

  private ask<Subject>(
    question: (subject: Subject) => Awaitable<T>,
    subject: Subject,
  ): void {
    try {
      const answer = question(subject);
      if (isPromise(answer)) {
        // These stay on past the deadline: a late rejection with no handler would end the process.
        answer.then(
          (value) => this.end("ready", value),
          (error) => this.end("error", undefined, error),
        );
      } else {
        this.end("ready", answer);
      }
    } catch (error) {
      this.end("error", undefined, error);
    }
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
