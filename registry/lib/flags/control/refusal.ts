/** A change that was not made. Any other error is the store's trouble. */
export class Refusal extends Error {
  constructor(
    /** "stale": someone else changed it first. "invalid": it is wrong in itself. */
    readonly kind: "stale" | "invalid",
    ...lines: string[]
  ) {
    super(lines.join("\n"));
  }
}
