// A flag's rules in the store, which no change to the files can reach.

import { messageOf } from "../../engine/errors";
import { own } from "../../engine/state";
import { readStateFile } from "./file";
import { liveRules } from "./in-force";

export interface Published {
  store: string;
  environment: string;
  key: string;
  rule: unknown;
}

/** Where the store cannot be asked, this warns, and gives none. */
export async function publishedRules(...keys: string[]): Promise<Published[]> {
  const [key = ""] = keys;
  try {
    const live = await liveRules();
    if (live) {
      return Object.entries(live.environments)
        .flatMap(([environment, rules]) =>
          keys.map((key) => ({
            store: live.name,
            environment,
            key,
            rule: own(rules, key),
          })),
        )
        .filter(({ rule }) => rule !== undefined);
    }
    if (
      !Object.values(readStateFile().seen ?? {}).some((marks) =>
        own(marks, key),
      )
    )
      return [];
    console.error(
      "⚠ This flag was published to a store, and none is configured here.",
    );
  } catch (error) {
    console.error(`⚠ ${messageOf(error)}`);
  }
  console.error(
    `  The store may still have a rule for "${key}". Look there before you deploy.`,
  );
  return [];
}
