import { parseJsonc } from "../../codegen/jsonc";
import { decode } from "../../engine/document";
import { messageOf } from "../../engine/errors";
import { isRecord } from "../../engine/values";

const TIMEOUT_MS = 30_000;

export async function downloadSchema(url: string): Promise<unknown> {
  let response: Response;
  let bytes: Uint8Array;
  try {
    response = await fetch(url, { signal: AbortSignal.timeout(TIMEOUT_MS) });
    bytes = new Uint8Array(await response.arrayBuffer());
  } catch (error) {
    throw unreachable(url, error);
  }
  if (!response.ok)
    throw new Error(`${url} answered ${response.status}. Check the URL.`);
  try {
    const json = parseJsonc(decode(bytes));
    if (isRecord(json) || typeof json === "boolean") return json;
  } catch {
    // Such as a page that shows the schema, or asks for a login.
  }
  throw new Error(
    `${url} did not answer with a JSON Schema. Give the URL of the raw file.`,
  );
}

/** `fetch` only says "fetch failed", and keeps the reason in `cause`. */
export function unreachable(url: string, error: unknown): Error {
  const cause = error instanceof Error ? (error.cause ?? error) : error;
  return new Error(`${url} could not be reached (${messageOf(cause)}).`);
}
