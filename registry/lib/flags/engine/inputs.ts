// All that one resolution asks of the app. Each question is put once, and only
// when a flag needs its answer.

import { type Bytes, utf8 } from "./bucket";
import {
  holderOf,
  idFrom,
  isPromise,
  once,
  shareGetters,
  type Unit,
  userIdOf,
  whenReady,
} from "./context";
import type { Awaitable, Context, Guard } from "./definition";
import { Facts } from "./facts";
import { Input } from "./input";
import type { PlannedFlag } from "./planned-flag";
import type { Overrides, Scope } from "./resolution";
import { type Parsed, validate } from "./schema";
import { Slots } from "./slots";

export class Inputs {
  readonly context: () => Awaitable<Context>;
  readonly decisions = new Slots<Input>();
  private readonly ids: Partial<Record<Unit, Input<Bytes | undefined>>> = {};
  private user: Input<string | undefined> | undefined = undefined;
  private known: Facts | undefined = undefined;
  private guards: Map<Guard<never>, Input> | undefined = undefined;
  private checks: Map<string, Input<Parsed>> | undefined = undefined;
  private browser: Input<Overrides | undefined> | undefined = undefined;
  private time: number | undefined = undefined;

  constructor(private readonly scope: Scope) {
    this.context = once(() => whenReady(scope.context(), shareGetters));
  }

  /** The id whose bucket counts. */
  id(by: Unit): Input<Bytes | undefined> {
    // Most flags go by the user, and a fixed name is the quickest to look up.
    return (by === "user" ? this.ids.user : this.ids[by]) ?? this.askForId(by);
  }

  userId(): Input<string | undefined> {
    this.user ??= Input.of(this.context, userIdOf);
    return this.user;
  }

  facts(): Facts {
    this.known ??= new Facts(this.context);
    return this.known;
  }

  guard(guard: Guard<never>): Input {
    this.guards ??= new Map();
    const answer =
      this.guards.get(guard) ??
      Input.of(this.context, (context) => guard(context as never));
    this.guards.set(guard, answer);
    return answer;
  }

  decision(flag: PlannedFlag): Input {
    return this.decisions.get(flag.index) ?? this.decide(flag);
  }

  /** The schema's word on the value that this source gave. */
  validated(flag: PlannedFlag, source: string, value: unknown): Input<Parsed> {
    const started = this.checks?.get(`${source} ${flag.key}`);
    if (started) return started;
    const parsed = validate(flag.definition.schema, value);
    const check = Input.from(parsed);
    if (isPromise(parsed)) {
      this.checks ??= new Map();
      this.checks.set(`${source} ${flag.key}`, check);
    }
    return check;
  }

  /** The browser's overrides, unless it is known to have none. */
  overrides(): Input<Overrides | undefined> | undefined {
    if (!this.scope.overrides) return undefined;
    this.browser ??= Input.of(this.scope.overrides, unlessEmpty);
    const { status, value } = this.browser;
    return status === "ready" && !value ? undefined : this.browser;
  }

  now(): number {
    this.time ??= (this.scope.now ?? Date.now)();
    return this.time;
  }

  private askForId(by: Unit): Input<Bytes | undefined> {
    // This is `idOf` in its two steps, which saves a promise.
    const id = Input.of(
      () => whenReady(this.context(), (context) => holderOf(context, by)),
      (holder) =>
        whenReady(this.context(), (context) =>
          whenReady(idFrom(holder, context, by), bytesOf),
        ),
    );
    this.ids[by] = id;
    return id;
  }

  private decide({ definition, index }: PlannedFlag): Input {
    const answer = Input.of(this.context, (context) =>
      definition.decide
        ? definition.decide(context as never, definition)
        : this.scope.askAdapter?.(definition, context),
    );
    return this.decisions.set(index, answer);
  }
}

function bytesOf(id: string | undefined): Bytes | undefined {
  return id ? utf8(id) : undefined;
}

function unlessEmpty(found: Overrides | undefined): Overrides | undefined {
  return found && Object.keys(found).length > 0 ? found : undefined;
}
