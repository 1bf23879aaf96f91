// What goes on knowing a flag by its old key, outside this repository.

import { type Rule, ruleProblem } from "../../engine/rule";
import { isKill, own } from "../../engine/state";
import { isSame } from "../../engine/values";
import type { FlagFile } from "../project/flags";
import { readStateFile } from "../state/file";
import { showRule } from "../state/publish";
import { type Published, publishedRules } from "../state/published";

export async function warningsOf(
  { key, definition }: FlagFile,
  newKey: string,
): Promise<string[]> {
  const { environments } = readStateFile();
  const warnings = (await publishedRules(key)).map((published) => {
    const inFile = own(own(environments, published.environment), key);
    return underOldKey(published, inFile, key, newKey);
  });
  for (const { store, environment, rule } of await publishedRules(newKey)) {
    warnings.push(
      `${store} already has ${showRule(rule)} for "${newKey}" in ${environment}. That rule will apply once this is deployed.`,
    );
  }
  if (definition.adapter && !definition.decide) {
    warnings.push(
      `Its adapter will now ask for "${newKey}". Create that flag at the provider before you deploy. The provider's own buckets may change.`,
    );
  }
  return warnings;
}

/** A plain `flags apply` would also take the rule from the code that is still running. */
function underOldKey(
  published: Published,
  inFile: unknown,
  key: string,
  newKey: string,
): string {
  const { store, environment, rule } = published;
  const where = `--env ${quoted(environment)}`;
  const options = optionsOf(rule);
  if (
    !options &&
    !isSame(
      { ...(rule as Rule), enabled: 0 },
      { ...(inFile as Rule), enabled: 0 },
    )
  ) {
    throw new Error(
      `${store} has another rule for "${key}" in ${environment} than the file, which is the one that would move. Run flags pull ${where}, or flags apply, first. Nothing was changed.`,
    );
  }
  const lines = [
    isKill(rule)
      ? `"${key}" is KILLED in ${environment} in ${store}. The kill does not cover "${newKey}", so a deploy could turn the flag back on.`
      : `${store} has ${showRule(rule)} for "${key}" in ${environment}. That rule does not cover "${newKey}".`,
    !options && `Before you deploy: flags apply ${newKey} ${where}`,
    options &&
      options.length > 0 &&
      `Before you deploy: flags set ${newKey} ${where} ${options.join(" ")} --apply`,
    isKill(rule) && `Before you deploy: flags kill ${newKey} ${where} --apply`,
    !isKill(rule) &&
      `Once the old code is gone, and no sooner: flags apply ${where}`,
  ];
  return lines.filter(Boolean).join("\n  ");
}

/** What has `flags set` write this rule, unless it takes more than these options. */
function optionsOf(rule: unknown): string[] | undefined {
  const { value, rollout, users, from, until, targets, split, ramp } = (
    ruleProblem(rule) ? {} : rule
  ) as Rule;
  if (targets ?? split ?? ramp) return undefined;
  return Object.entries({
    value,
    rollout,
    users: users?.map(String),
    from,
    until,
  })
    .filter(([, field]) => field !== undefined)
    .map(
      ([name, field]) =>
        `--${name}=${quoted(typeof field === "string" ? field : JSON.stringify(field))}`,
    );
}

function quoted(text: string): string {
  return /^[\w.:/-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}
