// The option --when, which `target` and `segment` share.

import { attributesOf } from "../../control/attributes";
import { both, readTest } from "../../control/typed-conditions";
import type { Condition } from "../../engine/condition";
import { readJson } from "../values";
import { asUsage } from "./edit-rule";
import { loadConfig } from "./store";

export const WHEN = {
  when: {
    takes: "<test>",
    repeats: true as const,
    help: "Such as 'user.plan in pro,team' or 'segment staff'. All that you give must hold",
  },
};

export function readWhen(tests: string[]): Condition {
  const attributes = attributesOf(loadConfig().attributes);
  // This refuses a number that would be rounded.
  for (const test of tests) if (test.trim().startsWith("{")) readJson(test);
  try {
    return tests.map((test) => readTest(test, attributes)).reduce(both);
  } catch (error) {
    throw asUsage(error);
  }
}
