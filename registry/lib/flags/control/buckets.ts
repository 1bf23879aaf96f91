// Where an id falls for one flag.

import {
  bucketOf,
  ROLLOUT_SEED,
  SaltedHash,
  SPLIT_SEED,
  utf8,
} from "../engine/bucket";
import { idOf, type Unit } from "../engine/context";
import { within } from "../engine/deadline";
import type { Awaitable, Context } from "../engine/definition";
import type { PlannedFlag } from "../engine/planned-flag";
import { targetingOf, variantPicker } from "../engine/targeting";
import { show } from "../engine/values";

export interface Buckets {
  by: Unit;
  salt: string;
  id?: string;
  /** 0 to 9999. */
  bucket?: number;
  /** The variant of a split, whether or not that was served. */
  variant?: string | undefined;
}

export async function bucketsOf(
  { definition, by, salt, rule }: PlannedFlag,
  context: () => Awaitable<Context>,
  timeoutMs: number,
): Promise<Buckets> {
  // A getter that fails or is late leaves no bucket to tell of.
  const asked = Promise.resolve()
    .then(context)
    .then((shared) => idOf(shared, by))
    .catch(() => undefined);
  const id = await within(timeoutMs, asked, () => undefined);
  if (id === undefined) return { by, salt };

  const hash = (seed: number): number =>
    new SaltedHash(salt, seed).of(utf8(id));
  const targeting = targetingOf(definition);
  const coded = targeting && "weights" in targeting ? targeting.weights : {};
  const weights = rule?.written.split ?? coded;
  const variant =
    Object.keys(weights)[variantPicker(weights)(hash(SPLIT_SEED))];
  return { by, salt, id, bucket: bucketOf(hash(ROLLOUT_SEED)), variant };
}

export function describeBuckets({
  by,
  salt,
  id,
  bucket,
  variant,
}: Buckets): string {
  if (bucket === undefined) return `No bucket, as there is no --${by}.`;
  const inSplit =
    variant === undefined ? "" : `, and ${show(variant)} in the split`;
  return `Bucket ${bucket} for ${show(id)} with the salt ${show(salt)}: inside a rollout of ${(bucket + 1) / 100}% or more${inSplit}.`;
}
