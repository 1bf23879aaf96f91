// Reads JSON from a stranger, within limits.

import { HttpError } from "./http-error";

const MAX_BYTES = 64 * 1024;
const MAX_DEPTH = 32;

/** OFREP tells text that cannot be read from a context that is wrong. */
export class ParseError extends HttpError {
  constructor(message: string) {
    super(400, message);
  }
}

/** Stops at the limit, whatever length the request claims. */
export async function readBody({ body, headers }: Request): Promise<string> {
  checkSize(Number(headers.get("content-length")));
  const reader = body?.getReader();
  const decoder = new TextDecoder();
  let text = "";
  for (let size = 0; ;) {
    const chunk = await reader?.read().catch(() => {
      throw new ParseError("The body could not be read.");
    });
    if (!chunk?.value) return text + decoder.decode();
    size += chunk.value.length;
    checkSize(size);
    text += decoder.decode(chunk.value, { stream: true });
  }
}

export function parseJson(text: string, name: string): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    throw new ParseError(`The ${name} is not JSON.`);
  }
  if (!isDeeperThan(MAX_DEPTH, value)) return value;
  throw new HttpError(400, `The ${name} is nested over ${MAX_DEPTH} deep.`);
}

function checkSize(bytes: number): void {
  if (bytes > MAX_BYTES) throw new HttpError(413, "The body is over 64 KB.");
}

function isDeeperThan(depth: number, value: unknown): boolean {
  if (typeof value !== "object" || value === null) return false;
  if (depth === 0) return true;
  return Object.values(value).some((member) => isDeeperThan(depth - 1, member));
}
