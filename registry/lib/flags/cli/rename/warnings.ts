// What goes on knowing a flag by its old key, outside this repository.

import { type Rule, ruleProblem } from "../../engine/rule";
import { isKill } from "../../engine/state";
import type { FlagFile } from "../project/flags";
import { showRule } from "../state/publish";
import { type Published, publishedRules } from "../state/published";

export async function warningsOf(
  { key, definition }: FlagFile,
  newKey: string,
): Promise<string[]> {
  const warnings = (await publishedRules(key)).map((published) =>
    underOldKey(published, key, newKey),
  );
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

/** `flags apply` would also take the rule from the code that is still running. */
function underOldKey(
  { store, environment, rule }: Published,
  key: string,
  newKey: string,
): string {
  const target = `${newKey} --env ${quoted(environment)}`;
  const { value, rollout, users, from, until } = (
    ruleProblem(rule) ? {} : rule
  ) as Rule;
  const options = Object.entries({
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
  const lines = [
    isKill(rule)
      ? `"${key}" is KILLED in ${environment} in ${store}. The kill does not cover "${newKey}", so a deploy would turn the flag back on.`
      : `${store} has ${showRule(rule)} for "${key}" in ${environment}. That rule does not cover "${newKey}".`,
    options.length > 0 &&
      `Before you deploy: flags set ${target} ${options.join(" ")} --apply`,
    isKill(rule) && `Before you deploy: flags kill ${target} --apply`,
    `Once the old code is gone, and no sooner: flags apply --env ${quoted(environment)}`,
  ];
  return lines.filter(Boolean).join("\n  ");
}

function quoted(text: string): string {
  return /^[\w.:/-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}
