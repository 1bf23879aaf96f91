// Puts an id in a bucket, with MurmurHash3 (x86, 32-bit) of "salt:id" in UTF-8.
// The results are frozen: any change here moves users between variants.

export const ROLLOUT_SEED = 0;
export const SPLIT_SEED = 86028157;

/** An id's bytes. Many flags hash the same id, so it is packed into blocks only once. */
export class Bytes {
  private readonly packed: (number[] | undefined)[] = [
    undefined,
    undefined,
    undefined,
    undefined,
  ];

  constructor(readonly values: ArrayLike<number>) {}

  /** Blocks of four bytes, after a gap of 0 to 3. The last is partly or wholly empty. */
  blocksAfter(gap: number): number[] {
    this.packed[gap] ??= pack(this.values, gap);
    return this.packed[gap];
  }
}

export function utf8(text: string): Bytes {
  // Ids are nearly always ASCII, which is its own encoding.
  const values: number[] = [];
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code > 0x7f) return new Bytes(encode(text));
    values.push(code);
  }
  return new Bytes(values);
}

/** What TextEncoder gives, which Jest's jsdom lacks. */
function encode(text: string): number[] {
  const escaped = encodeURIComponent(
    text.replace(/[\ud800-\udfff]/gu, "\ufffd"),
  );
  return Array.from(escaped.matchAll(/%(..)|./g), ([char, hex]) =>
    hex ? Number.parseInt(hex, 16) : char.charCodeAt(0),
  );
}

function pack(bytes: ArrayLike<number>, gap: number): number[] {
  const blocks: number[] = [];
  let block = 0;
  for (let i = 0; i < bytes.length; i++) {
    const place = (gap + i) & 3;
    block |= (bytes[i] ?? 0) << (place * 8);
    if (place < 3) continue;
    blocks.push(block);
    block = 0;
  }
  blocks.push(block);
  return blocks;
}

/** Hashes "salt:" once, so that each id costs only its own bytes. */
export class SaltedHash {
  private readonly state: number;
  private readonly tail: number;
  private readonly length: number;

  constructor(salt: string, seed: number) {
    const { values } = utf8(`${salt}:`);
    const blocks = pack(values, 0);
    this.tail = blocks.pop() ?? 0;
    this.state = blocks.reduce(absorb, seed);
    this.length = values.length;
  }

  of(id: Bytes): number {
    const blocks = id.blocksAfter(this.length & 3);
    const length = this.length + id.values.length;
    let state = this.state;
    let block = this.tail | (blocks[0] ?? 0);
    for (let i = 1; i < blocks.length; i++) {
      state = absorb(state, block);
      block = blocks[i] ?? 0;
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
