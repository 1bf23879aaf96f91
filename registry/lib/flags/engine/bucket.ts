// Puts an id in a bucket, with MurmurHash3 (x86, 32-bit) of "salt:id" in UTF-8.
// The results are frozen: any change here moves users between variants.

export const ROLLOUT_SEED = 0;
export const SPLIT_SEED = 86028157;

export type Bytes = ArrayLike<number>;

export function utf8(text: string): Bytes {
  // Ids are nearly always ASCII, which needs no trip through TextEncoder.
  const bytes: number[] = [];
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code > 0x7f) return Array.from(new TextEncoder().encode(text));
    bytes.push(code);
  }
  return bytes;
}

/** Hashes "salt:" once, so that each id costs only its own bytes. */
export class SaltedHash {
  private readonly state: number;
  private readonly tail: number;
  private readonly length: number;

  constructor(salt: string, seed: number) {
    const prefix = utf8(`${salt}:`);
    let state = seed;
    let block = 0;
    for (let i = 0; i < prefix.length; i++) {
      block |= (prefix[i] as number) << (i * 8);
      if (i % 4 < 3) continue;
      state = absorb(state, block);
      block = 0;
    }
    this.state = state;
    this.tail = block;
    this.length = prefix.length;
  }

  of(id: Bytes): number {
    let { state, tail: block, length } = this;
    for (let i = 0; i < id.length; i++) {
      // A shift counts modulo 32, which fills each block from its low byte.
      block |= (id[i] as number) << (length++ * 8);
      if (length & 3) continue;
      state = absorb(state, block);
      block = 0;
    }
    state ^= scramble(block) ^ length;
    state = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    state = Math.imul(state ^ (state >>> 13), 0xc2b2ae35);
    return (state ^ (state >>> 16)) >>> 0;
  }
}

function scramble(block: number): number {
  const mixed = Math.imul(block, 0xcc9e2d51);
  return Math.imul((mixed << 15) | (mixed >>> 17), 0x1b873593);
}

function absorb(state: number, block: number): number {
  const mixed = state ^ scramble(block);
  return (Math.imul((mixed << 13) | (mixed >>> 19), 5) + 0xe6546b64) | 0;
}

/** 0 to 9999. A rollout takes the buckets below its percentage times 100. */
export function bucketOf(hash: number): number {
  // The shift keeps this in whole numbers, where % is several times faster.
  const digits = (hash >>> 0) % 10_000;
  return (digits % 100) * 100 + Math.floor(digits / 100);
}

/** Whether this is 0 to 100, in the steps of 0.01 that buckets can honour. */
export function isPercentage(value: unknown): value is number {
  return (
    typeof value === "number" &&
    value >= 0 &&
    value <= 100 &&
    Math.abs(value * 100 - Math.round(value * 100)) < 1e-6
  );
}
