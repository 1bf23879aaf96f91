// Takes in a store's new state without losing a kill to an accident. A store can
// be emptied and refilled from a stale checkout, or restored from an old backup.

import { isKill, own, publishedAt, type State } from "./state";

/** `onHold` hears of each kill that stays in force although the store has lost it. */
export function mergeStates(
  known: State,
  next: State,
  onHold: (key: string, environment: string) => void,
): State {
  // An environment that the store no longer has keeps its last good rules.
  const environments = { ...known.environments, ...next.environments };
  const published = { ...known.published };

  for (const [name, rules] of Object.entries(next.environments)) {
    const stamps = own(next.published, name);
    published[name] = { ...stamps };
    // A document that the CLI did not write tells no age, and is taken at its word.
    if (!stamps) continue;
    for (const [key, rule] of Object.entries(
      own(known.environments, name) ?? {},
    )) {
      if (!isKill(rule) || isKill(own(rules, key))) continue;
      if (publishedAt(next, name, key) >= publishedAt(known, name, key))
        continue;
      environments[name] = { ...environments[name], [key]: rule };
      published[name][key] = known.published?.[name]?.[key] as string;
      onHold(key, name);
    }
  }
  return { version: next.version, environments, published };
}
