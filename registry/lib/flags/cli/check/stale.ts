// Finds the flags that have done their work.

import { isDeepStrictEqual } from "node:util";
import { createPlan, type Plan } from "../../engine/plan";
import type { Outcome, PlannedFlag } from "../../engine/planned-flag";
import { shareOf } from "../../engine/ramp";
import { own } from "../../engine/state";
import { isDay } from "../../engine/time";
import { show } from "../../engine/values";
import type { FlagFile } from "../project/flags";
import { readStateFile } from "../state/file";
import type { Source } from "../uses/sources";
import { countOf, findUses } from "../uses/uses";
import { type Finding, placeOf } from "./finding";

const KEEP = "or mark it permanent: true.";

export function checkStaleness(
  flags: FlagFile[],
  sources: Source[],
): Finding[] {
  const findings: Finding[] = [];
  const today = new Date().toISOString().slice(0, 10);
  const usesOf = findUses(flags, sources);
  const plans = plansOf(flags);

  for (const flag of flags) {
    const { key, path, definition } = flag;
    const { expires = "", permanent } = definition;
    if (permanent) continue;
    function find(heading: string, near: string, detail: string): void {
      findings.push({ heading, subject: key, detail, ...placeOf(path, near) });
    }

    if (isDay(expires) && expires < today) {
      const detail = `it expired on ${expires}. Remove it, move the date, ${KEEP}`;
      find("Expired flags", "expires:", detail);
    }
    if (countOf(usesOf(flag)) === 0) {
      const detail = `read it in your code, run flags remove ${key}, ${KEEP}`;
      find("Flags that nothing reads", key, detail);
    }
    const [first, ...others] = plans.map((plan) =>
      fixedOutcome(plan.byKey.get(key)),
    );
    const isFirst = (other?: Outcome): boolean =>
      other !== undefined && isDeepStrictEqual(other.value, first?.value);
    if (first && others.every(isFirst)) {
      const detail = `everyone gets ${show(first.value)}. Put that in the code and remove the flag, ${KEEP}`;
      find("Flags with one value in every environment", key, detail);
    }
  }
  return findings;
}

function plansOf(flags: FlagFile[]): Plan[] {
  const definitions = flags.map((flag) => flag.definition);
  try {
    const { environments, segments } = readStateFile();
    return Object.entries(environments).map(([name, rules]) =>
      createPlan(definitions, rules, () => undefined, own(segments, name)),
    );
  } catch {
    // checkState tells what is wrong with the file.
    return [];
  }
}

/** What a rule, or a finished rollout, gives everyone from now on. */
function fixedOutcome(flag: PlannedFlag | undefined): Outcome | undefined {
  if (!flag || flag.killed) return flag?.killed;
  const parents = flag.requires.map(fixedOutcome);
  if (parents.some((parent) => parent?.on === false))
    return flag.serveOff("requirement");
  if (parents.includes(undefined) || flag.guards.length > 0) return undefined;

  const coded = flag.rollout?.percent === 100 ? flag.rollout.inside : undefined;
  if (!flag.rule) return coded;
  const { window, users, targets, rollout, value } = flag.rule;
  const now = Date.now();
  if (window && window.until <= now) return coded;
  if (window && (window.from > now || window.until < Infinity))
    return undefined;
  const isMoving = (rollout?.ramp?.end ?? 0) > now;
  const isTargeted = targets !== undefined && targets.length > 0;
  if (isMoving || isTargeted || flag.rule.problem) return undefined;

  const percent = rollout && shareOf(rollout, now);
  if (percent === 100) return value;
  if (users?.size) return undefined;
  if (rollout) return percent === 0 ? rollout.outside : undefined;
  return flag.rule.leavesOthers ? coded : value;
}
