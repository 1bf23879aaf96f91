// Says in words what a rule serves.

import type { AnyFlag } from "../engine/definition";
import { PlannedFlag } from "../engine/planned-flag";
import type { Rule } from "../engine/rule";
import { show } from "../engine/values";

/** It reads the resolver's own plan, so it cannot tell another story. */
export function describeRule(definition: AnyFlag, written: unknown): string {
  const flag = new PlannedFlag(definition, 0, written, () => {});
  const off = show(flag.offValue);
  const coded = flag.decides
    ? "what its code decides"
    : `the default, ${show(flag.byDefault.value)}`;
  if (flag.killed) return `killed: everyone gets ${off}`;
  if (!flag.rule) return `everyone gets ${coded}`;

  const { users, rollout, value } = flag.rule;
  const { from, until } = written as Rule;
  const picked = [
    users && `${users.size} listed ${users.size === 1 ? "user" : "users"}`,
    rollout && `${rollout.percent}% of ${flag.by}s`,
  ].filter(Boolean);
  const given = value ? show(value.value) : coded;
  const served =
    picked.length === 0
      ? `everyone gets ${given}`
      : `${given} for ${picked.join(" and ")}; all others get ${rollout ? off : coded}`;
  const window = [from && `from ${from}`, until && `until ${until}`]
    .filter(Boolean)
    .join(" ");
  return window ? `${window}, ${served}; at other times, ${coded}` : served;
}
