// What the compiler can tell from the way a flag is written.

import type { Definition, Guard } from "./definition";
import type { Schema } from "./schema";

/** What a flag's own code must be given before it can answer. */
export type Needs = "nothing" | "id" | "context";

/** A definition, with the facts that the types of its readers are made from. */
export interface DefinedFlag<
  Key,
  S extends Schema,
  Ctx,
  Facts,
> extends Definition<S, Ctx> {
  key: Key & string;
  /** For the compiler alone. */
  readonly "~facts"?: Facts;
}

export type FactsOf<Flag> = Flag extends { "~facts"?: infer Facts }
  ? Facts extends { isPublic: boolean; sent: unknown; needs: Needs }
    ? Facts
    : { isPublic: boolean; sent: unknown; needs: "context" }
  : never;

export type NeedsOf<Fields, DecideNeeds, Requires extends readonly unknown[]> =
  | ("requires" extends Fields ? NeedsOfRequired<Requires[number]> : "nothing")
  | ("adapter" extends Fields ? "context" : "nothing")
  | ("decide" extends Fields ? DecideNeeds : "nothing");

type NeedsOfRequired<One> =
  One extends Guard<never> ? "context" : FactsOf<One>["needs"];

type Digit = 0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9;
type OneOrTwoDigits = `${Digit}` | `${Digit}${Digit}`;

type IsPercentage<Text> = Text extends `${infer Whole}.${infer Fraction}`
  ? [Whole, Fraction] extends [OneOrTwoDigits, OneOrTwoDigits]
    ? true
    : false
  : Text extends OneOrTwoDigits | "100"
    ? true
    : false;

export type Percentage<Given extends number> = number extends Given
  ? Given
  : IsPercentage<`${Given}`> extends true
    ? Given
    : "A rollout takes a percentage from 0 to 100, in steps of 0.01";

export type Weights<Given extends Record<string, number>> =
  Given[keyof Given] extends 0
    ? "A split needs a weight above 0"
    : Extract<
          `${Given[keyof Given]}`,
          `-${string}` | `${string}.${string}`
        > extends never
      ? Given
      : "A split takes whole weights of 0 or more";
