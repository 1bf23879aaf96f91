import { sha1 } from "./hashes";

/** Joins a module's sections below a header that says where it came from. */
export async function generatedFile(
  command: string,
  sections: string[],
): Promise<string> {
  const body = `${sections.join("\n\n")}\n`;
  return [
    `// Written by \`flags ${command}\`. Run that again instead of editing this file.`,
    `// Fingerprint: ${await sha1(body)}`,
    "",
    body,
  ].join("\n");
}

/**
 * Whether a file on disk still says what would be generated now. A formatter
 * may have moved its spaces and punctuation; the fingerprint covers those.
 */
export function isCurrent(
  existing: string | undefined,
  generated: string,
): boolean {
  const wordsOf = (text: string): string =>
    text.replace(/[\s"'\\,;()|&+]/g, "");
  return existing !== undefined && wordsOf(existing) === wordsOf(generated);
}

/** Tells generated text from whatever else a server may answer with. */
export function isGenerated(text: string): boolean {
  return /Fingerprint: [\da-f]{40}/.test(text);
}
