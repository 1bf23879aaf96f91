// The CLI as one who publishes: who it is, what it knows of the app, and what it prints.

import { userInfo } from "node:os";
import { type Difference, differences, liftedBy } from "../../control/entries";
import { showRule } from "../../control/json";
import type { Publication, Writer } from "../../control/publish";
import type { Catalog } from "../../control/review";
import { within } from "../../engine/deadline";
import type { FlagsConfig } from "../../kit";
import { warn } from "../output";
import { loadProject, type Project, requireAllLoaded } from "../project/flags";
import { git } from "./history";
import { loadConfig, requireStore } from "./store";

export { showRule };

const HOOK_PATIENCE_MS = 3_000;

export const REASON = {
  reason: { takes: "<text>", help: "Why, for the history" },
};

export function writerFor(
  environment: string,
  { reason }: { reason?: string },
  project?: Project,
): Writer {
  const store = requireStore(environment);
  const config = configIfSound();
  let loading = project && Promise.resolve(project);
  return {
    store,
    environment,
    by: actor(),
    via: "cli",
    reason,
    async catalog() {
      loading ??= loadProject();
      return catalogOf(await loading);
    },
    onChange: (entry) => config?.onChange?.(entry),
    warn,
  };
}

export function catalogOf(project: Project): Catalog {
  const flags = new Map(project.flags.map((one) => [one.key, one.definition]));
  return {
    flag(key) {
      if (!flags.has(key)) requireAllLoaded(project);
      return flags.get(key);
    },
    attributes: configIfSound()?.attributes,
  };
}

export function printDifferences(list: Difference[]): void {
  for (const { key, before, after } of list) {
    console.log(`  ${key}: ${showRule(before)} → ${showRule(after)}`);
  }
}

/** Whoever forces a change may not have noticed a kill in what it replaces. */
export function warnOfLifts(
  { before, after }: Publication,
  environment: string,
): void {
  for (const key of liftedBy(differences(before, after, environment))) {
    warn(
      `This LIFTS THE KILL of ${key}. To kill it again, run flags kill ${key} --env ${environment} --apply.`,
    );
  }
}

export async function printPublication(
  { store, environment }: Writer,
  publication: Publication,
  given: { "dry-run"?: boolean },
): Promise<void> {
  const { before, after, notes } = publication;
  printDifferences(differences(before, after, environment));
  console.log(
    given["dry-run"] ? "would publish to" : "✔ published to",
    store.name,
  );
  notes.forEach(warn);
  await awaitOnChange(publication);
}

/** The change is out by now. This only keeps the process from ending under the hook. */
export async function awaitOnChange({ notified }: Publication): Promise<void> {
  await within(HOOK_PATIENCE_MS, notified, () =>
    warn(`onChange did not finish within ${HOOK_PATIENCE_MS} ms.`),
  );
}

/** A broken config stops no change: FLAGS_STORE_URL may name the store. */
function configIfSound(): FlagsConfig | undefined {
  try {
    return loadConfig();
  } catch {
    return undefined;
  }
}

function actor(): string {
  const named = process.env.FLAGS_ACTOR;
  if (named) return named;
  try {
    const names = [git("config", "user.name"), git("config", "user.email")];
    return names.find(Boolean) ?? userInfo().username;
  } catch {
    // A container may run as a user that has no name.
    return "unknown";
  }
}
