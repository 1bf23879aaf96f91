import { describeBuckets } from "../../control/buckets";
import { explain, type TargetStep } from "../../control/explain";
import type { FlagError } from "../../engine/errors";
import { createPlan } from "../../engine/plan";
import { show } from "../../engine/values";
import { askAdapter } from "../../server/adapter";
import { NO_REQUEST } from "../../server/request";
import { defineCommand, REPORTS } from "../command";
import { CONTEXT_OPTIONS, contextOf } from "../explain/context";
import { toJson, warn } from "../output";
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
    const { environment, rules, segments, origin, driftOf } =
      await rulesInForce(given.env);

    const errors: FlagError[] = [];
    const definitions = project.flags.map((flag) => flag.definition);
    await createPlan(definitions, rules, () => undefined, segments).checking;
    const plan = createPlan(
      definitions,
      rules,
      (error) => errors.push(error),
      segments,
    );
    const explanation = await explain(plan, key, {
      context: () => context,
      askAdapter: (one, shared) => askAdapter(one, shared, NO_REQUEST),
      timeoutMs: loadConfig().timeoutMs ?? 1_000,
    });

    const involved = new Set([key]);
    for (const one of involved) {
      for (const parent of plan.byKey.get(one)?.requires ?? [])
        if (parent) involved.add(parent.key);
    }
    const problems = [
      ...errors.flatMap(({ key = "", message }) =>
        involved.has(key) ? message : [],
      ),
      ...driftOf([...involved]),
    ];

    if (given.json) {
      console.log(
        toJson({ key, environment, origin, ...explanation, problems }),
      );
      return;
    }
    const { value, reason, steps, targets } = explanation;
    console.log(
      `${key} is ${show(value)} in ${environment}. Reason: ${reason}.`,
    );
    console.log(`The rules are those in ${origin}.\n`);
    for (const { step, answered, detail } of steps) {
      console.log(`  ${answered ? "✔" : "·"} ${step.padEnd(11)}  ${detail}`);
      if (step === "state") targets.forEach(printTarget);
    }
    console.log(`\n${describeBuckets(explanation)}`);
    for (const problem of problems) warn(problem);
  },
});

function printTarget({ position, when, verdict, doubts }: TargetStep): void {
  const why = doubts.map(({ path, problem }) => `${path} ${problem}`);
  const cause = why.length > 0 ? `, as ${why.join(" and ")}` : "";
  console.log(`      target ${position} (${when}): ${verdict}${cause}`);
}
