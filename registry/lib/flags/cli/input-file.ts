// Reads a file that someone hands to a command, as their tool saved it.

import { readFileSync } from "node:fs";
import { decode } from "../engine/document";
import { messageOf } from "../engine/errors";

/** UTF-8 or UTF-16, without its byte-order mark. Any other encoding is refused. */
export function readInputFile(path: string, name = path): string {
  try {
    return decode(readFileSync(path));
  } catch (error) {
    const isMissing = (error as { code?: unknown }).code === "ENOENT";
    throw new Error(
      `${name}: ${isMissing ? "there is no such file" : messageOf(error)}.`,
    );
  }
}
