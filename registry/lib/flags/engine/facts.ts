// What conditions have learnt of one context. Nothing is found out twice.

import type { Test } from "./condition";
import { asId } from "./context";
import type { Awaitable, Context, Id } from "./definition";
import { Input } from "./input";
import { ID_PATHS, type Verdict } from "./operators";

/** An attribute's path, such as "user.plan", ready to follow. */
export interface Path {
  /** Its place among a plan's paths. */
  index: number;
  root: string;
  deeper: string[];
  isId: boolean;
}

export function pathOf(text: string, index: number): Path {
  const [root = "", ...deeper] = text.split(".");
  if (root === "" || deeper.includes("")) {
    throw new Error(`"${text}" is no path of an attribute, such as user.plan`);
  }
  return { index, root, deeper, isId: ID_PATHS.includes(text) };
}

export class Facts {
  /** What each getter gave, by the first word of a path. */
  readonly roots = new Map<string, Input>();
  private readonly attributes: unknown[] = [];
  private readonly verdicts: (boolean | null)[] = [];

  constructor(private readonly context: () => Awaitable<Context>) {}

  /** The attribute, `null` if it is missing, or the `Input` of a getter that has not given it. */
  read(path: Path): unknown {
    const known = this.attributes[path.index];
    return known === undefined ? this.find(path) : known;
  }

  /** The verdict of a test that many share, by its place among those. */
  once(index: number, test: Test): Verdict | Input {
    const known = this.verdicts[index];
    if (known !== undefined) return known ?? undefined;
    const verdict = test(this);
    if (typeof verdict !== "object") this.verdicts[index] = verdict ?? null;
    return verdict;
  }

  private find(path: Path): unknown {
    const root = this.roots.get(path.root) ?? this.ask(path.root);
    if (root.status !== "ready") return root;
    this.attributes[path.index] = attributeOf(root.value, path) ?? null;
    return this.attributes[path.index];
  }

  private ask(name: string): Input {
    const root = Input.of(this.context, (context) => rootOf(context, name));
    this.roots.set(name, root);
    return root;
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

function attributeOf(root: unknown, { deeper, isId }: Path): unknown {
  try {
    const value = deeper.reduce(memberOf, root);
    if (!isId || typeof value === "number") return value;
    return asId(value as Id | undefined);
  } catch (error) {
    // An accessor, such as an ORM's, has failed as a getter may.
    return Input.failed(error);
  }
}

function memberOf(holder: unknown, name: string): unknown {
  if (typeof holder !== "object" || holder === null) return undefined;
  if (name in Object.prototype && !Object.hasOwn(holder, name))
    return undefined;
  const member: unknown = Reflect.get(holder, name);
  return typeof member === "function" ? undefined : member;
}
