// Each pattern matches a whole string first, so nothing inside one is touched.
const COMMENT = /("(?:[^"\\]|\\.)*")|\/\/.*|\/\*[\s\S]*?\*\//g;
const TRAILING_COMMA = /("(?:[^"\\]|\\.)*")|,(?=\s*[\]}])/g;

/** Parses JSON that may have comments, trailing commas and a byte order mark. */
export function parseJsonc(text: string): unknown {
  return JSON.parse(
    text
      .replace(/^\uFEFF/, " ")
      .replace(COMMENT, blankUnlessString)
      .replace(TRAILING_COMMA, blankUnlessString),
  );
}

/** Blanks keep the positions in a syntax error true. */
function blankUnlessString(match: string, string?: string): string {
  return string ?? match.replace(/[^\r\n]/g, " ");
}
