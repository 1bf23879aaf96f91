// What the state file notes of an entry, under `seen`: "<time> <hash>", and then
// "killed", or "revived" for a revival that waits for `flags apply`. It is one
// line, so that no merge can join one branch's revival to what another has seen.

import { isKill, own, type State } from "../engine/state";
import { withEntries } from "./entries";
import type { Switch } from "./stamps";

export interface Mark extends Switch {
  /** Of the store's stamp and entry, as this checkout last saw them. */
  hash: string | undefined;
  isRevival?: boolean;
}

export function markIn(file: State, environment: string, key: string): Mark {
  const text = own(own(file.seen, environment), key) ?? "";
  const [, time = -1, hash, word] =
    /^(-?\d+) (?:-|(\S+))(?: (\w+))?$/.exec(text) ?? [];
  return {
    time: Number(time),
    hash,
    isKill: word === "killed",
    isRevival: word === "revived",
  };
}

export function withMarks(
  file: State,
  environment: string,
  marks: [key: string, mark: Mark][],
): State {
  if (marks.length === 0) return file;
  const texts = marks.map(([key, mark]): [string, string | undefined] => {
    const word = mark.isKill ? " killed" : mark.isRevival ? " revived" : "";
    const isBlank = mark.time < 0 && !mark.hash;
    return [
      key,
      isBlank ? undefined : `${mark.time} ${mark.hash ?? "-"}${word}`,
    ];
  });
  return { ...file, seen: withEntries(file.seen, environment, texts) };
}

/**
 * Moves a flag's rules to a new key, or deletes them. The old key's marks stay:
 * they speak of the store, which still has it.
 */
export function withRenamed(file: State, key: string, newKey?: string): State {
  let next = file;
  for (const [environment, rules] of Object.entries(file.environments)) {
    if (!Object.hasOwn(rules, key)) continue;
    const moved = Object.entries(rules).flatMap(
      ([name, rule]): [string, unknown][] => {
        if (name !== key) return [[name, rule]];
        return newKey ? [[newKey, rule]] : [];
      },
    );
    const environments = {
      ...next.environments,
      [environment]: Object.fromEntries(moved),
    };
    next = { ...next, environments };

    const old = markIn(file, environment, key);
    if (!newKey || !old.isKill || !isKill(rules[key])) continue;
    // With the kill's time, a build holds it under the new key even before `apply`.
    const { time, hash } = markIn(file, environment, newKey);
    next = withMarks(next, environment, [
      [newKey, { time: Math.max(old.time, time + 2), hash, isKill: true }],
    ]);
  }
  return next;
}
