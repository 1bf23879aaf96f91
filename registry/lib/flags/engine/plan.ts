// All flags under one set of rules. It is made again only when the rules change.

import type { Unit } from "./context";
import type { AnyFlag } from "./definition";
import { FlagError, type Report } from "./errors";
import { PlannedFlag } from "./planned-flag";
import { own, type Rules } from "./state";

export interface Plan {
  flags: PlannedFlag[];
  byKey: Map<string, PlannedFlag>;
  /** The flags whose value can differ from one context to the next. */
  varying: PlannedFlag[];
  /** The same flags, in lanes that run side by side. Within one, they take turns. */
  lanes: PlannedFlag[][];
  /** A new object of each flag's usual value, for a resolution to correct. */
  usualValues(): Record<string, unknown>;
  readsClock: boolean;
}

export function createPlan(
  definitions: readonly AnyFlag[],
  rules: Rules,
  report: Report,
): Plan {
  const flags = definitions.map(
    (flag, index) => new PlannedFlag(flag, index, own(rules, flag.key), report),
  );
  const byKey = new Map(flags.map((flag) => [flag.key, flag]));
  for (const key of Object.keys(rules).filter((key) => !byKey.has(key))) {
    const message = "there is a rule for this key, but no flag.";
    report(new FlagError("state", message, { key }));
  }
  linkRequirements(byKey);
  const varying = flags.filter(varies);
  return {
    flags,
    byKey,
    varying,
    lanes: lanesOf(varying),
    usualValues: copier(
      flags.map((flag) => [flag.key, (flag.killed ?? flag.byDefault).value]),
    ),
    readsClock: flags.some((flag) => flag.readsClock),
  };
}

export function varies({
  killed,
  rule,
  requires,
  decides,
}: PlannedFlag): boolean {
  return !killed && (rule !== undefined || requires.length > 0 || decides);
}

/** The quickest way that V8 has to make many objects with these entries. */
export function copier(
  entries: [string, unknown][],
): () => Record<string, unknown> {
  const template = Object.fromEntries(entries);
  if (entries.length <= 1_020) return () => ({ ...template });
  // Beyond that size an object is a hash table, which is quicker to fill than to copy.
  return () => {
    const table = Object.create(null);
    for (const [key, value] of entries) table[key] = value;
    return Object.setPrototypeOf(table, Object.prototype);
  };
}

/** Flags that can wait for nothing but the same id share a lane, and so wait only once. */
function lanesOf(flags: PlannedFlag[]): PlannedFlag[][] {
  const lanes = new Map<Unit | PlannedFlag, PlannedFlag[]>();
  for (const flag of flags) {
    const { decides, rollout, split, rule, requires, by } = flag;
    const needsOnlyId =
      (rollout || split || !decides) && !rule?.users && requires.length === 0;
    const name = needsOnlyId ? by : flag;
    if (!lanes.has(name)) lanes.set(name, []);
    lanes.get(name)?.push(flag);
  }
  return [...lanes.values()];
}

function linkRequirements(byKey: Map<string, PlannedFlag>): void {
  const linked = new Set<PlannedFlag>();

  function link(flag: PlannedFlag, above: string[]): PlannedFlag {
    if (linked.has(flag)) return flag;
    const path = [...above, flag.key];
    const refuse = (problem: string): undefined =>
      flag.complain("definition", `it is off, because ${problem}.`);

    flag.requires = (flag.definition.requires ?? []).map((required) => {
      // Of two files that import each other, one sees nothing of the other.
      if (!required) return refuse("`requires` forms a cycle of imports");
      const { key } = required;
      if (path.includes(key)) {
        return refuse(
          `\`requires\` forms a cycle: ${path.join(" → ")} → ${key}`,
        );
      }
      const parent = byKey.get(key);
      if (parent) return link(parent, path);
      return refuse(`it requires "${key}", which is not registered`);
    });
    flag.readsClock =
      (!flag.killed && flag.rule?.window !== undefined) ||
      flag.requires.some((parent) => parent?.readsClock);
    linked.add(flag);
    return flag;
  }

  for (const flag of byKey.values()) link(flag, []);
}
