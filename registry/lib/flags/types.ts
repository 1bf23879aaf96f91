// The types of this app's flags, all inferred from registry.config.ts.

import type { FactsOf } from "./engine/inference";
import type { Reason } from "./engine/planned-flag";
import type { InputOf, OutputOf } from "./engine/schema";
import type { clientFlagKeys, registry } from "./registry.config";

export type Registry = typeof registry;

export type FlagKey = keyof Registry;

/** Every flag's value, as readers get it. */
export type Flags = { [Key in FlagKey]: OutputOf<Registry[Key]["schema"]> };

/** Every flag's value, as an override gives it. */
export type FlagInputs = { [Key in FlagKey]: InputOf<Registry[Key]["schema"]> };

/** The keys that are in `clientFlagKeys`, and are public by their definition too. */
export type ClientFlagKey = Public<(typeof clientFlagKeys)[number]>;

type Public<Key> = Key extends FlagKey
  ? true extends FactsOf<Registry[Key]>["isPublic"]
    ? Key
    : never
  : never;

/** What browsers get: the public flags, after `client.serialize`. */
export type ClientFlags = {
  [Key in ClientFlagKey]: FactsOf<Registry[Key]>["sent"];
};

export type Explanations = {
  [Key in FlagKey]: { value: Flags[Key]; reason: Reason };
};
