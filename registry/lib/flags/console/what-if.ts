// What a user with typed-in attributes gets, and why.

import { attributesOf } from "../control/attributes";
import { type Explanation, explain } from "../control/explain";
import { scalarOf } from "../control/typed-conditions";
import type { Context } from "../engine/definition";
import { isRecord, show } from "../engine/values";
import config from "../flags.config";
import { askAdapter } from "../server/adapter";
import { engine } from "../server/app-engine";
import { NO_REQUEST } from "../server/request";
import { currentOverview } from "./deployment";
import { planOf } from "./view";

export interface Answer extends Pick<
  Explanation,
  "reason" | "steps" | "targets" | "bucket"
> {
  value: string;
}

/** `typed` has a text for each attribute's path. An empty one is a missing attribute. */
export async function whatIf(
  key: string,
  typed: Record<string, string>,
): Promise<Answer> {
  const context = contextOf(typed);
  const { overview } = await currentOverview();
  const { value, ...rest } = await explain(planOf(overview.state), key, {
    context: () => context,
    askAdapter: (flag, shared) => askAdapter(flag, shared, NO_REQUEST),
    timeoutMs: engine.options.timeoutMs,
  });
  return { ...rest, value: show(value) };
}

function contextOf(typed: Record<string, string>): Context {
  const members: Record<string, unknown> = {};
  for (const attribute of attributesOf(config.attributes)) {
    const text = typed[attribute.path]?.trim();
    if (!text) continue;
    const read = (one: string): unknown =>
      attribute.type === "time"
        ? new Date(one.trim())
        : scalarOf(attribute, one.trim());
    place(
      members,
      attribute.path.split("."),
      attribute.isList ? text.split(",").map(read) : read(text),
    );
  }
  // A `decide` may ask for either form.
  const getters = Object.entries(members).map(
    ([name, value]): [string, unknown] => [
      `get${name.charAt(0).toUpperCase()}${name.slice(1)}`,
      () => value,
    ],
  );
  return { ...members, ...Object.fromEntries(getters) };
}

function place(
  holder: Record<string, unknown>,
  [name = "", ...deeper]: string[],
  value: unknown,
): void {
  const inner = isRecord(holder[name]) ? holder[name] : {};
  holder[name] = deeper.length > 0 ? inner : value;
  if (deeper.length > 0) place(inner, deeper, value);
}
