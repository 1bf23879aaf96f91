// Takes in a store's new state without losing a kill to an accident. A store can
// be emptied and refilled from a stale checkout, or restored from an old backup.

import { isKill, own, publishedAt, type State } from "./state";

type OnHold = (key: string, environment: string) => void;

/**
 * When a kill ends in a process. Only a kill or a revival advances the time of a
 * rule's stamp, so a store whose time is behind the kill's has merely lost it.
 */
function isLifted(
  known: State,
  next: State,
  environment: string,
  key: string,
): boolean {
  // A document that the CLI did not write tells no time, and is taken at its word.
  if (!own(next.published, environment)) return true;
  return (
    publishedAt(next, environment, key) >= publishedAt(known, environment, key)
  );
}

/** `onHold` hears of each kill that stays in force although the store lacks it. */
export function mergeStates(known: State, next: State, onHold: OnHold): State {
  // An environment that the store no longer has keeps its last good rules.
  const environments = { ...known.environments };
  const segments = { ...known.segments };
  const published = new Map(Object.entries(known.published ?? {}));

  for (const [name, stored] of Object.entries(next.environments)) {
    const rules = new Map(Object.entries(stored));
    const stamps = new Map(Object.entries(own(next.published, name) ?? {}));
    for (const [key, stamp] of Object.entries(published.get(name) ?? {})) {
      if (isLifted(known, next, name, key)) continue;
      const rule = own(own(known.environments, name), key);
      if (isKill(rule) && !isKill(rules.get(key))) {
        rules.set(key, rule);
        onHold(key, name);
      }
      // A store that went back in time takes no later kill or revival with it.
      if (isKill(rule) === isKill(rules.get(key))) stamps.set(key, stamp);
    }
    environments[name] = Object.fromEntries(rules);
    segments[name] = own(next.segments, name) ?? {};
    if (!own(next.published, name)) published.delete(name);
    else published.set(name, Object.fromEntries(stamps));
  }
  return {
    version: next.version,
    environments,
    segments,
    published: Object.fromEntries(published),
  };
}

/**
 * What a build goes by: the store's state where that has the environment, with
 * each bundled kill that the store has not revived, and else the bundled state.
 */
export function stateInForce(
  bundled: State,
  stored: State,
  onHold: OnHold = () => undefined,
): State {
  const kills = Object.keys(bundled.seen ?? {}).map((name) => {
    const rules = own(bundled.environments, name);
    // An editor may have left anything here.
    const noted = Object.entries(own(bundled.seen, name) ?? {}).filter(
      ([key, mark]) =>
        isKill(own(rules, key)) && String(mark).endsWith(" killed"),
    );
    return [name, Object.fromEntries(noted)] as const;
  });
  const known = { ...bundled, published: Object.fromEntries(kills) };
  return mergeStates(known, stored, onHold);
}
