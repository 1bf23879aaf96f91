// The record of changes, which shares the store's document, and gives way to the rules.

import type { HistoryEntry, State } from "../engine/state";
import { isRecord } from "../engine/values";
import { bytesOf, printJson } from "./json";

export const HISTORY_BYTES = 64_000;

/** Newest first. A damaged history is passed over: it must never stop a kill. */
export function historyIn({ history }: State): HistoryEntry[] {
  return Array.isArray(history) ? history.filter((one) => isRecord(one)) : [];
}

export function historyOf(state: State, environment: string): HistoryEntry[] {
  return historyIn(state).filter((one) => one.environment === environment);
}

/** The newest entries that fit. One that is too large keeps all but the rules. */
export function fitted(entries: HistoryEntry[], bytes: number): HistoryEntry[] {
  const sizeOf = (entry: object): number => bytesOf(printJson(entry, 0)) + 1;
  const kept: HistoryEntry[] = [];
  let room = bytes;
  for (const whole of entries) {
    const entry =
      sizeOf(whole) <= room
        ? whole
        : { ...whole, before: undefined, after: undefined };
    room -= sizeOf(entry);
    if (room < 0) break;
    kept.push(entry);
  }
  return kept;
}
