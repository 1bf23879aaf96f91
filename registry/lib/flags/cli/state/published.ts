// A flag's rules in the store, which no change to the files can reach.

import { messageOf } from "../../engine/errors";
import { own } from "../../engine/state";
import { readStateFile } from "./file";
import { liveRules } from "./in-force";

export interface Published {
  store: string;
  environment: string;
  rule: unknown;
}

/** Where the store cannot be asked, this warns, and gives none. */
export async function publishedRules(key: string): Promise<Published[]> {
  try {
    const live = await liveRules();
    if (!live && wasPublished(key)) {
      throw new Error(
        "This flag was published to a store, and none is configured here.",
      );
    }
    if (!live) return [];
    return Object.entries(live.environments)
      .map(([environment, rules]) => ({
        store: live.name,
        environment,
        rule: own(rules, key),
      }))
      .filter(({ rule }) => rule !== undefined);
  } catch (error) {
    console.error(
      `⚠ ${messageOf(error)}\n  The store may have a rule for "${key}", even a kill. Look there before you deploy.`,
    );
    return [];
  }
}

function wasPublished(key: string): boolean {
  return Object.values(readStateFile().seen ?? {}).some((marks) =>
    own(marks, key),
  );
}
