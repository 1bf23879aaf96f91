// Keeps a copy of a store's state, so that no request has to ask the store.

import { within } from "./deadline";
import { parseState } from "./document";
import { FlagError, messageOf, type Report } from "./errors";
import { mergeStates } from "./merge";
import { STATE_VERSION, type State } from "./state";
import { type FlagStore, readStore } from "./store";

const FOLLOWERS = Symbol.for("bunting.followers");

/** One for each store in a process, across its bundles and hot reloads. */
export function followerOf(store: FlagStore, report: Report): Follower {
  const shared = globalThis as { [FOLLOWERS]?: Map<string, Follower> };
  const followers = (shared[FOLLOWERS] ??= new Map<string, Follower>());
  const follower = followers.get(store.name) ?? new Follower(store, report);
  followers.set(store.name, follower);
  follower.report = report;
  return follower;
}

/** A timer that does not keep the process alive. */
export function later(delayMs: number, run: () => void): () => void {
  // Timers fire at once for a delay that overflows 32 bits.
  const timer = setTimeout(run, Math.min(delayMs, 2 ** 31 - 1));
  timer.unref?.();
  return () => clearTimeout(timer);
}

export class Follower {
  /** The last good state. */
  state: State = { version: STATE_VERSION, environments: {} };
  readonly listeners = new Set<() => void>();
  private readonly pollMs: number;
  private isRunning = false;
  private firstRead: Promise<void> | undefined;
  private reading: Promise<void> | undefined;
  private mustReadAgain = false;
  private cancelPoll: (() => void) | undefined;
  private readAt = 0;
  private text: string | undefined;
  private trouble: string | undefined;

  constructor(
    private readonly store: FlagStore,
    public report: Report,
  ) {
    this.pollMs = store.pollMs ?? 5_000;
  }

  /** Gives a promise only until the first read has ended, or `timeoutMs` has. */
  start(timeoutMs: number): Promise<void> | undefined {
    if (this.isRunning) return this.firstRead;
    this.isRunning = true;
    try {
      this.store.watch?.(() => this.refresh());
    } catch (error) {
      this.complain(error);
    }
    const read = this.refresh();
    const giveUp = (): void =>
      this.complain(`no answer within ${timeoutMs} ms`);
    const wait = (): Promise<void> => within(timeoutMs, read, giveUp);
    this.firstRead = Promise.resolve(this.store.load?.())
      .then(wait, wait)
      .then(() => (this.firstRead = undefined));
    return this.firstRead;
  }

  /** Makes up for a missed poll: some hosts freeze timers between requests. */
  refreshIfStale(): Promise<void> | undefined {
    const isStale = performance.now() - this.readAt > this.pollMs;
    return isStale ? (this.reading ?? this.refresh()) : undefined;
  }

  stop(): void {
    this.isRunning = false;
    this.cancelPoll?.();
    this.store.close?.();
  }

  /** One read at a time, so that an older state never lands after a newer one. */
  private refresh(): Promise<void> {
    this.mustReadAgain = true;
    return (this.reading ??= this.readUntilCurrent());
  }

  private async readUntilCurrent(): Promise<void> {
    this.cancelPoll?.();
    do {
      this.mustReadAgain = false;
      await this.read().catch((error) => this.complain(error));
      this.readAt = performance.now();
    } while (this.mustReadAgain && this.isRunning);
    this.reading = undefined;
    if (!this.isRunning) return;
    this.cancelPoll = later(this.pollMs, () => this.refresh());
  }

  private async read(): Promise<void> {
    if (!this.isRunning) return;
    const text = await readStore(this.store);
    if (text === undefined)
      throw new Error("it is empty. Fill it with flags apply");
    if (text !== this.text) {
      this.state = mergeStates(this.state, parseState(text), (key, name) => {
        const message = `${this.store.name} has lost its kill in ${name}, which this process keeps. Run flags kill or flags revive, with --apply.`;
        this.report(new FlagError("store", message, { key }));
      });
      this.text = text;
      this.listeners.forEach((listener) => listener());
    }
    this.trouble = undefined;
  }

  private complain(cause: unknown): void {
    const trouble = messageOf(cause);
    if (trouble === this.trouble || !this.isRunning) return;
    this.trouble = trouble;
    const kept = this.text === undefined ? "bundled" : "last good";
    const message = `${this.store.name}: ${trouble}. The ${kept} state stays in force.`;
    this.report(new FlagError("store", message, { cause }));
  }
}
