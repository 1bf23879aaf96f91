// The flags that every contender resolves, and what a right answer looks like.

export type Kind = "constant" | "rollout" | "plan" | "split";

export interface Spec {
  key: string;
  kind: Kind;
}

export interface User {
  id: string;
  plan: string;
}

export type Values = Record<string, unknown>;

/** Gives every flag's value for one user. */
export type Resolve = (context: {
  getUser(): Promise<User>;
}) => Promise<Values>;

export const PERCENT = 25;
export const WEIGHTS = { control: 50, compact: 25, wide: 25 };

/** Half constants, 30% rollouts, 10% checks of the user's plan, and 10% splits. */
export function mixOf(count: number): Spec[] {
  const kindOf = (digit: number): Kind =>
    digit < 5
      ? "constant"
      : digit < 8
        ? "rollout"
        : digit < 9
          ? "plan"
          : "split";
  return Array.from({ length: count }, (_, index) => ({
    key: `flag-${index}`,
    kind: kindOf(index % 10),
  }));
}

export function plansOf(count: number): Spec[] {
  return mixOf(count).map(({ key }) => ({ key, kind: "plan" }));
}

export function contextOf(serial: number): Parameters<Resolve>[0] {
  const user = { id: `user-${serial}`, plan: serial % 2 ? "premium" : "free" };
  return { getUser: async () => user };
}

/** Peers hash in their own ways, so rollouts and splits are held to their shares, and to being sticky. */
export async function checkAnswers(
  specs: Spec[],
  resolve: Resolve,
): Promise<void> {
  const tally: Record<string, number> = {};
  const count = (name: string): number =>
    (tally[name] = (tally[name] ?? 0) + 1);
  for (
    let serial = 0;
    serial < Math.max(10, 200_000 / specs.length);
    serial++
  ) {
    const values = await resolve(contextOf(serial));
    const again = serial < 10 ? await resolve(contextOf(serial)) : values;
    for (const { key, kind } of specs) {
      const value = values[key];
      const wanted =
        kind === "constant"
          ? true
          : kind === "plan"
            ? serial % 2 === 1
            : again[key];
      if (value === undefined || value !== wanted)
        throw new Error(`${key} is ${value} for user ${serial}.`);
      count(kind);
      count(`${kind} ${value}`);
    }
  }
  const shares = [
    ["rollout", true, PERCENT],
    ...Object.entries(WEIGHTS).map((pair) => ["split", ...pair]),
  ];
  for (const [kind, value, wanted] of shares) {
    const share =
      (100 * (tally[`${kind} ${value}`] ?? 0)) / (tally[`${kind}`] ?? NaN);
    if (Math.abs(share - Number(wanted)) > 2)
      throw new Error(`${share}% of ${kind}s are ${value}.`);
  }
}
