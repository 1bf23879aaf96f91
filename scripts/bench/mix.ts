// The flags that every contender resolves, and what a right answer looks like.

export type Kind = "constant" | "rollout" | "plan" | "split";

export interface Spec {
  key: string;
  kind: Kind;
  /** A rollout that has three targets before it. */
  isTargeted?: boolean;
}

export interface User {
  id: string;
  plan: string;
  country: string;
  email: string;
  seats: number;
}

export type Values = Record<string, unknown>;

/** Gives every flag's value for one user. */
export type Resolve = (context: {
  getUser(): Promise<User>;
}) => Promise<Values>;

export const PERCENT = 25;
export const WEIGHTS = { control: 50, compact: 25, wide: 25 };

/** Each flag has its own, so that only the target for staff is the same in all. */
export function limitsOf(index: number): {
  countries: string[];
  seats: number;
} {
  return { countries: ["DE", `X${index}`], seats: 50 + index / 1_000 };
}

/** Off in two countries, on for staff, and on for half of the big premium accounts. */
export function targetsOf(index: number): object[] {
  const { countries, seats } = limitsOf(index);
  const isBig = { "user.plan": "premium", "user.seats": { gte: seats } };
  return [
    { when: { "user.country": countries }, value: false },
    { when: { "user.email": { endsWith: "@example.com" } } },
    { when: isBig, rollout: 50 },
  ];
}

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

export function targetedOf(count: number): Spec[] {
  return mixOf(count).map(({ key }) => ({
    key,
    kind: "rollout",
    isTargeted: true,
  }));
}

/** Most users match no target, and so are held to all three. */
function userOf(serial: number): User {
  return {
    id: `user-${serial}`,
    plan: serial % 2 ? "premium" : "free",
    country: serial % 11 ? "NZ" : "DE",
    email: serial % 13 ? "kim@example.org" : "kim@example.com",
    seats: serial % 5 ? 8 : 80,
  };
}

export function contextOf(serial: number): Parameters<Resolve>[0] {
  const user = userOf(serial);
  return { getUser: async () => user };
}

/** The value that a flag must give this user, or else the name of its share. */
function expectation(
  { kind, isTargeted }: Spec,
  { plan, country, email, seats }: User,
): boolean | string {
  if (kind === "constant") return true;
  if (kind === "plan") return plan === "premium";
  if (!isTargeted) return kind;
  if (country === "DE") return false;
  if (email.endsWith("@example.com")) return true;
  return plan === "premium" && seats >= 50 ? "target" : kind;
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
    for (const spec of specs) {
      const { key } = spec;
      const value = values[key];
      const expected = expectation(spec, userOf(serial));
      const wanted = typeof expected === "boolean" ? expected : again[key];
      if (value === undefined || value !== wanted)
        throw new Error(`${key} is ${value} for user ${serial}.`);
      count(`${expected}`);
      count(`${expected} ${value}`);
    }
  }
  const shares = [
    ["rollout", true, PERCENT],
    ["target", true, 50],
    ...Object.entries(WEIGHTS).map((pair) => ["split", ...pair]),
  ];
  for (const [kind, value, wanted] of shares) {
    const share =
      (100 * (tally[`${kind} ${value}`] ?? 0)) / (tally[`${kind}`] ?? NaN);
    if (Math.abs(share - Number(wanted)) > 2)
      throw new Error(`${share}% of ${kind}s are ${value}.`);
  }
}
