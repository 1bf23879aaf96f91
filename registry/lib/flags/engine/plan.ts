// All flags under one set of rules. It is made again only when the rules change.

import { Conditions, type Segments } from "./condition";
import type { AnyFlag } from "./definition";
import { FlagError, type Report } from "./errors";
import { PlannedFlag } from "./planned-flag";
import { isKill, own, type Rules } from "./state";

export interface Plan {
  flags: PlannedFlag[];
  byKey: Map<string, PlannedFlag>;
  /** The flags whose value can differ from one context to the next. */
  varying: PlannedFlag[];
  /** The same flags, in lanes that run side by side. Within one, they take turns. */
  lanes: PlannedFlag[][];
  /** A new object of each flag's usual value, for a resolution to correct. */
  usualValues: () => Record<string, unknown>;
  readsClock: boolean;
  hasTargets: boolean;
  conditions: Conditions;
  /** Ends when async schemas have checked its constants. Plan again then. */
  checking: Promise<unknown> | undefined;
}

export function createPlan(
  definitions: readonly AnyFlag[],
  rules: Rules,
  report: Report,
  segments: Segments = {},
  previous?: Plan,
): Plan {
  const conditions = new Conditions(segments);
  const flags = definitions.map((flag, index) => {
    const [rule, known] = [own(rules, flag.key), previous?.flags[index]];
    // Most flags have no rule, and a kill should not wait for them to be planned again.
    if (rule === undefined && known && standsAlone(known)) return known;
    return new PlannedFlag(flag, index, rule, report, conditions);
  });
  const byKey = new Map(flags.map((flag) => [flag.key, flag]));
  for (const [key, rule] of Object.entries(rules)) {
    // The kill of a removed flag stays, for a build that is rolled back.
    if (byKey.has(key) || isKill(rule)) continue;
    const message = "there is a rule for this key, but no flag.";
    report(new FlagError("state", message, { key }));
  }
  linkRequirements(byKey);
  const varying = flags.filter(varies);
  const checks = flags.flatMap((flag) => flag.checks);
  return {
    flags,
    byKey,
    varying,
    lanes: lanesOf(varying),
    usualValues: copier(flags.map((flag) => [flag.key, flag.usualValue])),
    readsClock: flags.some((flag) => flag.readsClock),
    hasTargets: varying.some((flag) => flag.rule?.targets),
    conditions,
    checking: checks.length > 0 ? Promise.all(checks) : undefined,
  };
}

/** Whether it is made of its own definition, and of nothing else in its plan. */
function standsAlone(flag: PlannedFlag): boolean {
  const { rule, killed, hasRequirements, checks } = flag;
  return !rule && !killed && !hasRequirements && checks.length === 0;
}

export function varies(flag: PlannedFlag): boolean {
  return !flag.killed && (!!flag.rule || flag.decides || flag.hasRequirements);
}

/** The quickest way that V8 has to make many objects with these entries. */
export function copier(
  entries: [string, unknown][],
): () => Record<string, unknown> {
  const template = Object.fromEntries(entries);
  if (entries.length <= 1_020) return () => ({ ...template });
  // Beyond that size an object is a hash table, which is quicker to fill than to copy.
  return () => {
    const table = Object.create(null) as Record<string, unknown>;
    for (const [key, value] of entries) table[key] = value;
    Object.setPrototypeOf(table, Object.prototype);
    return table;
  };
}

function lanesOf(flags: PlannedFlag[]): PlannedFlag[][] {
  // There is always one, as a lane is what waits for a browser's overrides.
  const lanes = new Map<string | PlannedFlag, PlannedFlag[]>([["user", []]]);
  for (const flag of flags) {
    const name = sharedLaneOf(flag) ?? flag;
    if (!lanes.has(name)) lanes.set(name, []);
    lanes.get(name)?.push(flag);
  }
  return [...lanes.values()];
}

/** Flags that can wait only for the same getters share a lane, and so wait only once. */
function sharedLaneOf(flag: PlannedFlag): string | undefined {
  const { decides, rollout, split, rule, by, hasRequirements } = flag;
  const runsCode = hasRequirements || (decides && !rollout && !split);
  if (runsCode || (rule?.users && !rule.targets)) return undefined;
  const getters = new Set(rule?.targets?.flatMap(({ roots }) => roots));
  return [...getters, by].join();
}

function linkRequirements(byKey: Map<string, PlannedFlag>): void {
  const linked = new Set<PlannedFlag>();

  function link(flag: PlannedFlag, above: string[]): PlannedFlag {
    if (linked.has(flag)) return flag;
    const path = [...above, flag.key];
    const refuse = (problem: string): undefined =>
      flag.complain("definition", `it is off, because ${problem}.`);

    const parents = (flag.definition.requires ?? []).filter(
      (one) => typeof one !== "function",
    );
    flag.requires = parents.map((required) => {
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
      (!flag.killed && !!(flag.rule?.window ?? flag.rule?.rollout?.ramp)) ||
      flag.requires.some((parent) => parent?.readsClock);
    linked.add(flag);
    return flag;
  }

  for (const flag of byKey.values()) link(flag, []);
}
