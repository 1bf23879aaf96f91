// Keeps a copy of a store's state, so that no request has to ask the store.

import { within } from "./deadline";
import { parseState } from "./document";
import { FlagError, messageOf, type Report } from "./errors";
import { mergeStates } from "./merge";
import { STATE_VERSION, type State } from "./state";
import { type FlagStore, PATIENCE_MS, POLL_MS, readStore } from "./store";

const FOLLOWERS = Symbol.for("bunting.followers");
/** This many polls with no reader make a process idle, and this many missed, behind. */
const MANY_POLLS = 10;
/** A store that asks for a longer pause gets this one, since a kill must arrive. */
const LONGEST_PAUSE_MS = 60_000;
const STARTED_AT = performance.timeOrigin;

/** One for each store in a process, across its bundles and hot reloads. */
export function followerOf(store: FlagStore, report: Report): Follower {
  const shared = globalThis as { [FOLLOWERS]?: Map<string, Follower> };
  shared[FOLLOWERS] ??= new Map();
  const followers = shared[FOLLOWERS];
  const follower = followers.get(store.name) ?? new Follower(store, report);
  followers.set(store.name, follower);
  follower.report = report;
  return follower;
}

/** A timer that does not keep the process alive. */
export function later(delayMs: number, run: () => void): () => void {
  // Timers fire at once for a delay that overflows 32 bits.
  const timer = setTimeout(run, Math.min(delayMs, 2 ** 31 - 1));
  // Outside Node.js, a timer is a number.
  (timer as { unref?: () => void }).unref?.();
  return () => clearTimeout(timer);
}

export class Follower {
  /** The last good state. */
  state: State = { version: STATE_VERSION, environments: {} };
  readonly listeners = new Set<() => void>();
  private readonly pollMs: number;
  private isRunning = false;
  private catchingUp: Promise<void> | undefined;
  private reading: Promise<void> | undefined;
  private mustReadAgain = false;
  private cancelPoll: (() => void) | undefined;
  /** When the next poll should begin, or the present one end. Loading has no limit. */
  private dueAt = 0;
  /** The process was frozen, and has had no answer since. */
  private isBehind = false;
  private idlePolls = 0;
  private text: string | undefined;
  private trouble: string | undefined;

  constructor(
    private readonly store: FlagStore,
    public report: Report,
  ) {
    this.pollMs = store.pollMs ?? POLL_MS;
  }

  /**
   * Comes before each read of a flag. In a process that is new, was idle or was
   * frozen, it gives a promise until the store answers or `timeoutMs` is over.
   */
  start(timeoutMs: number): Promise<void> | undefined {
    this.idlePolls = 0;
    const isThaw = this.isRunning && (this.isBehind || this.wasFrozen());
    if (!this.isRunning) this.open();
    else if (!isThaw) return this.catchingUp;
    this.isBehind = false;
    this.dueAt = clock() + PATIENCE_MS;
    // The first try after a freeze may go to a connection that has died meanwhile.
    const read = this.refresh().then(() =>
      isThaw && this.trouble ? this.refresh() : undefined,
    );
    const giveUp = (): void =>
      this.complain(`no answer within ${timeoutMs} ms`);
    const wait = (): Promise<void> => within(timeoutMs, read, giveUp);
    this.catchingUp = Promise.resolve(this.store.load?.())
      .then(wait, wait)
      .then(() => (this.catchingUp = undefined));
    return this.catchingUp;
  }

  /** Makes up for a missed poll: some hosts freeze timers between requests. */
  refreshIfStale(): Promise<void> | undefined {
    if (this.reading) return this.reading;
    return clock() > this.dueAt ? this.refresh() : undefined;
  }

  /** Reads the store now, as after this process has written to it. */
  refresh(): Promise<void> {
    // One read at a time, so that an older state never lands after a newer one.
    this.mustReadAgain = true;
    this.reading ??= this.readUntilCurrent();
    return this.reading;
  }

  stop(): void {
    this.isRunning = false;
    this.cancelPoll?.();
    this.store.close?.();
  }

  private open(): void {
    this.isRunning = true;
    try {
      this.store.watch?.(() => void this.refresh());
    } catch (error) {
      this.complain(error);
    }
  }

  private wasFrozen(): boolean {
    return clock() - this.dueAt > (MANY_POLLS - 1) * this.pollMs;
  }

  private poll(): void {
    this.idlePolls = this.listeners.size > 0 ? 0 : this.idlePolls + 1;
    if (this.store.metered && this.idlePolls > MANY_POLLS) this.stop();
    else void this.refresh();
  }

  private async readUntilCurrent(): Promise<void> {
    this.cancelPoll?.();
    // After a freeze, the overdue timer may come before the request.
    this.isBehind = this.wasFrozen();
    let pauseMs = 0;
    do {
      this.mustReadAgain = false;
      this.dueAt = Infinity;
      await this.read().catch((error: unknown) => {
        pauseMs = pauseAskedBy(error);
        this.complain(error);
      });
      // What was asked before a freeze may have been answered before it too.
      this.isBehind = this.wasFrozen();
    } while ((this.mustReadAgain || this.isBehind) && this.isRunning);
    this.reading = undefined;
    if (!this.isRunning) return;
    const delayMs = Math.max(this.pollMs, pauseMs);
    this.dueAt = clock() + delayMs;
    this.cancelPoll = later(delayMs, () => this.poll());
  }

  private async read(): Promise<void> {
    if (!this.isRunning) return;
    await this.store.load?.();
    this.dueAt = clock() + PATIENCE_MS;
    const text = await readStore(this.store);
    if (text === undefined)
      throw new Error("it is empty. Fill it with flags apply");
    if (text !== this.text) this.take(text);
    this.trouble = undefined;
  }

  private take(text: string): void {
    this.state = mergeStates(this.state, parseState(text), (key, name) => {
      const message = `${this.store.name} has lost its kill in ${name}, which this process keeps. Run flags kill or flags revive, with --apply.`;
      this.report(new FlagError("store", message, { key }));
    });
    this.text = text;
    for (const listener of this.listeners) listener();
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

/** The steady clock stands still in a suspended machine, and the date can be set back. */
function clock(): number {
  return Math.max(STARTED_AT + performance.now(), Date.now());
}

function pauseAskedBy(error: unknown): number {
  const asked =
    error instanceof Error && "retryAfterMs" in error
      ? Number(error.retryAfterMs)
      : 0;
  return asked > 0 ? Math.min(asked, LONGEST_PAUSE_MS) : 0;
}
