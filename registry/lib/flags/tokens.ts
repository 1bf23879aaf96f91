// Reads and compares the tokens of the HTTP API and the kill hook.

export function bearerOf(headers: Headers): string | undefined {
  return /^Bearer\b *(.*)/i.exec(headers.get("authorization") ?? "")?.[1];
}

/** Compares every byte of two digests, so that the time taken tells nothing. */
export async function isSameToken(
  offered: string,
  token: string,
): Promise<boolean> {
  const [ours, theirs] = await Promise.all([digest(token), digest(offered)]);
  const differing = ours.reduce(
    (bits, byte, index) => bits | (byte ^ Number(theirs[index])),
    0,
  );
  return differing === 0;
}

async function digest(text: string): Promise<Uint8Array> {
  const bytes = new TextEncoder().encode(text);
  return new Uint8Array(await crypto.subtle.digest("SHA-256", bytes));
}
