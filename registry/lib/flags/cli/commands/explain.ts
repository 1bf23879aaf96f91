import type { FlagError } from "../../engine/errors";
import { createPlan } from "../../engine/plan";
import type { PlannedFlag } from "../../engine/planned-flag";
import { Resolution } from "../../engine/resolution";
import { own } from "../../engine/state";
import { show } from "../../engine/values";
import { askAdapter } from "../../server/adapter";
import { NO_REQUEST } from "../../server/request";
import { defineCommand, REPORTS } from "../command";
import { bucketsOf, describeBuckets } from "../explain/buckets";
import { CONTEXT_OPTIONS, contextOf } from "../explain/context";
import { stepsOf } from "../explain/steps";
import { toJson } from "../output";
import { findFlag, loadProject } from "../project/flags";
import { missing } from "../questions";
import { ENVIRONMENT_TO_READ, rulesInForce } from "../state/in-force";
import { loadConfig } from "../state/store";

export const command = defineCommand({
  operands: ["<key>"],
  options: { ...CONTEXT_OPTIONS, ...ENVIRONMENT_TO_READ, ...REPORTS },
  async run(given, [key]) {
    if (key === undefined) throw missing(["<key>"]);
    const context = contextOf(given);
    const project = await loadProject();
    findFlag(project, key);
    const { environment, rules, origin } = await rulesInForce(given.env);

    const errors: FlagError[] = [];
    const definitions = project.flags.map((flag) => flag.definition);
    const plan = createPlan(definitions, rules, (error) => errors.push(error));
    const flag = plan.byKey.get(key) as PlannedFlag;
    const resolution = new Resolution(plan, {
      context: () => context,
      askAdapter: (one, shared) => askAdapter(one, shared, NO_REQUEST),
      timeoutMs: loadConfig().timeoutMs ?? 1_000,
    });
    await resolution.settle([flag]);

    const { value, reason } = resolution.outcome(flag);
    const steps = stepsOf(flag, own(rules, key), resolution);
    const buckets = await bucketsOf(flag, context);
    const involved = new Set([flag]);
    for (const one of involved) {
      for (const parent of one.requires) if (parent) involved.add(parent);
    }
    const problems = errors
      .filter((error) => [...involved].some((one) => one.key === error.key))
      .map((error) => error.message);

    if (given.json) {
      return console.log(
        toJson({
          key,
          environment,
          origin,
          value,
          reason,
          ...buckets,
          steps,
          problems,
        }),
      );
    }
    console.log(
      `${key} is ${show(value)} in ${environment}. Reason: ${reason}.`,
    );
    console.log(`The rules are those in ${origin}.\n`);
    for (const { step, answered, detail } of steps) {
      console.log(`  ${answered ? "✔" : "·"} ${step.padEnd(11)}  ${detail}`);
    }
    console.log(`\n${describeBuckets(buckets)}`);
    for (const problem of problems) console.error(`⚠ ${problem}`);
  },
});
