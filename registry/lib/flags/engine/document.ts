// Turns the bytes of a state document into state, or says what is wrong with them.

import { messageOf } from "./errors";
import { asState, type State } from "./state";

export const MAX_BYTES = 5 * 1024 * 1024;

export function checkSize(bytes: number): void {
  if (bytes <= MAX_BYTES) return;
  throw new Error(
    "it is over 5 MB. Move long lists of users into a `decide` function",
  );
}

const MARKS: Record<string, string> = {
  "255,254": "utf-16le",
  "254,255": "utf-16be",
};

type Decoder = new (
  encoding: string,
  options: { fatal: boolean },
) => { decode(bytes: Uint8Array): string };

/** Reads UTF-8, or UTF-16 with its mark, and guesses at no other encoding. */
export function decode(
  bytes: Uint8Array,
  Decoder: Decoder = TextDecoder,
): string {
  const encoding = MARKS[bytes.subarray(0, 2).join()] ?? "utf-8";
  try {
    const text = new Decoder(encoding, { fatal: true }).decode(bytes);
    // With no mark, UTF-16 would pass for UTF-8 that is full of these.
    if (!text.includes("\0")) return text;
  } catch {
    // Either way, the advice is the same.
  }
  throw new Error("it is not UTF-8 text. Save it as UTF-8");
}

export function parseState(text: string): State {
  checkSize(text.length);
  return parseStateOfAnySize(text);
}

export function parseStateOfAnySize(text: string): State {
  let document: unknown;
  try {
    document = JSON.parse(text.replace(/^\uFEFF/, ""));
  } catch (error) {
    const problem = messageOf(error)
      .replace(/\s+/g, " ")
      .replace(
        /at position (\d+).*/,
        (_, position: string) => `on line ${lineAt(text, Number(position))}`,
      );
    throw new Error(`it is not valid JSON (${problem})`);
  }
  refuseRepeats(text);
  return asState(document);
}

/** JSON.parse keeps the last of two equal names, so a bad merge could drop a kill. */
function refuseRepeats(json: string): void {
  const open: Set<string>[] = [];
  const tokens = /[{}]|("[^"\\]*(?:\\.[^"\\]*)*")(\s*:)?/g;
  for (const { 0: token, 1: name, 2: colon, index } of json.matchAll(tokens)) {
    if (token === "{") open.push(new Set());
    if (token === "}") open.pop();
    if (!name || !colon) continue;
    if (open.at(-1)?.has(name)) {
      const line = lineAt(json, index);
      throw new Error(`${name} is there twice. See line ${line}, and keep one`);
    }
    open.at(-1)?.add(name);
  }
}

export function lineAt(text: string, position: number): number {
  return text.slice(0, position).split("\n").length;
}
