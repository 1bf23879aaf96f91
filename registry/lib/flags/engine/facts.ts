// What conditions have learnt of one context. Nothing is found out twice.

import type { Test } from "./condition";
import { asId } from "./context";
import type { Awaitable, Context, Id } from "./definition";
import { Input } from "./input";
import { ID_PATHS, type Verdict } from "./operators";

export class Facts {
  /** The attributes that have been read, by path. `null` is a missing one. */
  readonly attributes = new Map<string, unknown>();
  private readonly roots = new Map<string, Input>();
  private readonly verdicts = new Map<Test, Verdict>();

  constructor(private readonly context: () => Awaitable<Context>) {}

  /** The attribute, or else the `Input` of its getter, if that is pending or has failed. */
  read(path: string): unknown {
    const known = this.attributes.get(path);
    const isAwaited = known instanceof Input && known.status === "ready";
    if (known !== undefined && !isAwaited) return known ?? undefined;
    const found = this.find(path);
    this.attributes.set(path, found ?? null);
    return found ?? undefined;
  }

  /** A segment's verdict, however many conditions name it. */
  once(test: Test): Verdict | Input {
    const known = this.verdicts.get(test);
    if (known !== undefined || this.verdicts.has(test)) return known;
    const verdict = test(this);
    if (!(verdict instanceof Input)) this.verdicts.set(test, verdict);
    return verdict;
  }

  private find(path: string): unknown {
    const [first = "", ...deeper] = path.split(".");
    const root =
      this.roots.get(first) ??
      Input.of(this.context, (context) => rootOf(context, first));
    this.roots.set(first, root);
    if (root.status !== "ready") return root;
    try {
      const value = deeper.reduce(memberOf, root.value);
      const isId = ID_PATHS.includes(path) && typeof value !== "number";
      return isId ? asId(value as Id | undefined) : value;
    } catch (error) {
      // An accessor, such as an ORM's, has failed as a getter may.
      return Input.failed(error);
    }
  }
}

/** `country` is `getCountry()`, or else the member `country`. */
function rootOf(context: Context, name: string): unknown {
  const getterName = `get${name.charAt(0).toUpperCase()}${name.slice(1)}`;
  const getter: unknown = Reflect.get(context, getterName);
  return typeof getter === "function" && Object.hasOwn(context, getterName)
    ? Reflect.apply(getter, context, [])
    : memberOf(context, name);
}

function memberOf(holder: unknown, name: string): unknown {
  if (typeof holder !== "object" || holder === null) return undefined;
  if (name in Object.prototype && !Object.hasOwn(holder, name))
    return undefined;
  const member: unknown = Reflect.get(holder, name);
  return typeof member === "function" ? undefined : member;
}
