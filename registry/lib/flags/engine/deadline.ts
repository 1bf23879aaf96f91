// Waits for many flags at once, under one timer.

import type { Input } from "./input";

export interface Deadline {
  timeoutMs: number;
  /** Awaited when time is up. While it is pending, nothing is given up. */
  beforeTimeout?: (() => Promise<void>) | undefined;
}

/**
 * Tries each item, and again whenever the input that it returned has ended.
 * There is no promise and no timer unless some item has to wait.
 */
export function settleAll<Item>(
  items: readonly Item[],
  attempt: (item: Item) => Input | undefined,
  { timeoutMs, beforeTimeout }: Deadline,
): Promise<void> | undefined {
  let waiting = 0;
  let finish: (() => void) | undefined;
  let abort: ((error: Error) => void) | undefined;

  function follow(item: Item): void {
    const input = attempt(item);
    if (!input) return;
    waiting++;
    input.onEnd(() => {
      try {
        follow(item);
        if (--waiting === 0) finish?.();
      } catch (error) {
        abort?.(error as Error);
      }
    });
  }

  function giveUp(): void {
    const error = new Error(`no answer within ${timeoutMs} ms`);
    for (const item of items) {
      for (let input = attempt(item); input; input = attempt(item))
        input.giveUp(error);
    }
  }

  items.forEach(follow);
  if (waiting === 0) return undefined;
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => {
      Promise.resolve(beforeTimeout?.()).then(giveUp).catch(reject);
    }, timeoutMs);
    finish = () => {
      clearTimeout(timer);
      resolve();
    };
    abort = (error) => {
      clearTimeout(timer);
      reject(error);
    };
  });
}

/** Whichever comes first: the promise, or the end of the time. */
export function within<T>(
  timeoutMs: number,
  promise: Promise<T>,
  onTimeout: () => T,
): Promise<T> {
  let timer: ReturnType<typeof setTimeout>;
  const late = new Promise((resolve) => {
    timer = setTimeout(resolve, timeoutMs);
  });
  return Promise.race([promise, late.then(onTimeout)]).finally(() =>
    clearTimeout(timer),
  );
}
