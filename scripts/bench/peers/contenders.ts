// The floor and the peers, each set up for the same flags. It is compiled in
// the benchmark's app, where their packages are.

import { GrowthBookClient } from "@growthbook/growthbook";
import { FlagdCore } from "@openfeature/flagd-core";
import { InMemoryProvider, OpenFeature } from "@openfeature/server-sdk";
import { evaluate, flag } from "flags/next";
import { InMemStorageProvider, Unleash } from "unleash-client";
import { z } from "zod";
import {
  bucketOf,
  type Bytes,
  ROLLOUT_SEED,
  SaltedHash,
  SPLIT_SEED,
  utf8,
} from "@/lib/flags/engine/bucket";
import { copier } from "@/lib/flags/engine/plan";
import { registry } from "@/lib/flags/registry.config";
import {
  limitsOf,
  PERCENT,
  type Resolve,
  type Spec,
  type User,
  WEIGHTS,
} from "../mix";

const VARIANTS = Object.keys(WEIGHTS);

function byHand({ key, kind }: Spec): (user: User, id: Bytes) => unknown {
  const hash = new SaltedHash(
    key,
    kind === "split" ? SPLIT_SEED : ROLLOUT_SEED,
  );
  if (kind === "constant") return () => true;
  if (kind === "plan") return (user) => user.plan === "premium";
  if (kind === "rollout")
    return (_, id) => bucketOf(hash.of(id)) < PERCENT * 100;
  return (_, id) => {
    const point = hash.of(id) % 100;
    return point < 50 ? "control" : point < 75 ? "compact" : "wide";
  };
}

/** Fills a copy of one object, which is the quickest way that we know to gather values. */
function gathering(
  specs: Spec[],
  valueOf: (user: User) => (spec: Spec) => unknown,
): Resolve {
  const copy = copier(specs.map(({ key }) => [key, true]));
  return async ({ getUser }) => {
    const read = valueOf(await getUser());
    const values = copy();
    for (const spec of specs) values[spec.key] = read(spec);
    return values;
  };
}

export const contenders: Record<
  string,
  (specs: Spec[]) => Resolve | Promise<Resolve>
> = {
  floor(specs) {
    const copy = copier(specs.map(({ key }) => [key, true]));
    const varying = specs
      .filter(({ kind }) => kind !== "constant")
      .map((spec) => ({ key: spec.key, decide: byHand(spec) }));
    return async ({ getUser }) => {
      const user = await getUser();
      const id = utf8(user.id);
      const values = copy();
      for (const { key, decide } of varying) values[key] = decide(user, id);
      return values;
    };
  },

  "promise-all"(specs) {
    const flags = specs.map((spec) => {
      // A hand-written decide is the very function that Bunting runs.
      if (spec.kind === "plan") return registry[spec.key];
      const answer = byHand(spec);
      const decide = async ({
        getUser,
      }: Parameters<Resolve>[0]): Promise<unknown> => {
        const user = await getUser();
        return answer(user, utf8(user.id));
      };
      const schema = spec.kind === "split" ? z.enum(VARIANTS) : z.boolean();
      return {
        key: spec.key,
        schema,
        decide: spec.kind === "constant" ? undefined : decide,
      };
    });
    return async (context) =>
      Object.fromEntries(
        await Promise.all(
          flags.map(async ({ key, schema, decide }) => [
            key,
            schema.parse(decide ? await decide(context) : true),
          ]),
        ),
      );
  },

  flagd(specs) {
    const targeting = {
      constant: undefined,
      rollout: {
        fractional: [
          ["on", PERCENT],
          ["off", 100 - PERCENT],
        ],
      },
      plan: { if: [{ "==": [{ var: "plan" }, "premium"] }, "on", "off"] },
      split: { fractional: Object.entries(WEIGHTS) },
    };
    const half = {
      fractional: [
        ["on", 50],
        ["off", 50],
      ],
    };
    const targets = (index: number): object => ({
      if: [
        { in: [{ var: "country" }, limitsOf(index).countries] },
        "off",
        { ends_with: [{ var: "email" }, "@example.com"] },
        "on",
        {
          and: [
            { "==": [{ var: "plan" }, "premium"] },
            { ">=": [{ var: "seats" }, limitsOf(index).seats] },
          ],
        },
        half,
        targeting.rollout,
      ],
    });
    const flags = specs.map(({ key, kind, isTargeted }, index) => {
      const variants =
        kind === "split"
          ? Object.fromEntries(VARIANTS.map((name) => [name, name]))
          : { on: true, off: false };
      return [
        key,
        {
          state: "ENABLED",
          variants,
          defaultVariant: Object.keys(variants)[0],
          targeting: isTargeted ? targets(index) : targeting[kind],
        },
      ];
    });
    const core = new FlagdCore();
    core.setConfigurations(
      JSON.stringify({ flags: Object.fromEntries(flags) }),
    );
    return gathering(specs, ({ id, plan, country, email, seats }) => {
      const context = specs[0]?.isTargeted
        ? { targetingKey: id, plan, country, email, seats }
        : { targetingKey: id, plan };
      return ({ key, kind }) =>
        kind === "split"
          ? core.resolveStringEvaluation(key, "", context).value
          : core.resolveBooleanEvaluation(key, false, context).value;
    });
  },

  growthbook(specs) {
    const weights = Object.values(WEIGHTS).map((weight) => weight / 100);
    const targets = (index: number): object[] => {
      const { countries, seats } = limitsOf(index);
      const isBig = { plan: "premium", seats: { $gte: seats } };
      return [
        { force: false, condition: { country: { $in: countries } } },
        // It has no operator for the end of a text.
        { force: true, condition: { email: { $regex: "@example\\.com$" } } },
        // A rule for part of its audience passes the rest on, so a second stops them.
        { force: true, condition: isBig, coverage: 0.5, hashVersion: 2 },
        { force: false, condition: isBig },
      ];
    };
    const features = specs.map(({ key, kind, isTargeted }, index) => {
      const rules = {
        constant: [],
        rollout: [{ force: true, coverage: PERCENT / 100, hashVersion: 2 }],
        plan: [{ force: true, condition: { plan: "premium" } }],
        split: [{ key, variations: VARIANTS, weights, hashVersion: 2 }],
      };
      const all = [...(isTargeted ? targets(index) : []), ...rules[kind]];
      return [key, { defaultValue: kind === "constant", rules: all }];
    });
    const client = new GrowthBookClient().initSync({
      payload: { features: Object.fromEntries(features) },
    });
    return gathering(
      specs,
      (attributes) =>
        ({ key }) =>
          client.evalFeature(key, { attributes }).value,
    );
  },

  async unleash(specs) {
    const variants = Object.entries(WEIGHTS).map(([name, weight]) => ({
      name,
      weight: weight * 10,
    }));
    const features = specs.map(({ key, kind }) => {
      const parameters = {
        rollout: kind === "rollout" ? PERCENT : 100,
        stickiness: "userId",
        groupId: key,
      };
      const constraints =
        kind === "plan"
          ? [{ contextName: "plan", operator: "IN", values: ["premium"] }]
          : [];
      const strategy = {
        name: kind === "rollout" ? "flexibleRollout" : "default",
        parameters,
        constraints,
      };
      return {
        name: key,
        enabled: true,
        strategies: [strategy],
        variants: kind === "split" ? variants : [],
      };
    });
    // It is never asked to fetch, so the address is not used.
    const client = new Unleash({
      appName: "bench",
      url: "http://127.0.0.1/",
      refreshInterval: 0,
      disableMetrics: true,
      storageProvider: new InMemStorageProvider(),
      bootstrap: { data: features },
    });
    await new Promise((resolve) => client.once("ready", resolve));
    return gathering(specs, ({ id, plan }) => {
      const context = { userId: id, properties: { plan } };
      return ({ key, kind }) =>
        kind === "split"
          ? client.getVariant(key, context).name
          : client.isEnabled(key, context);
    });
  },

  "flags-sdk"(specs) {
    let user: User;
    const flags = Object.fromEntries(
      specs.map((spec) => {
        const answer = byHand(spec);
        return [
          spec.key,
          flag({ key: spec.key, decide: () => answer(user, utf8(user.id)) }),
        ];
      }),
    );
    return async ({ getUser }) => {
      user = await getUser();
      return evaluate(flags, { headers: new Headers() });
    };
  },

  async openfeature(specs) {
    const flags = specs.map((spec) => {
      const answer = byHand(spec);
      const names = spec.kind === "split" ? VARIANTS : [true, false];
      const variants = Object.fromEntries(names.map((name) => [name, name]));
      const contextEvaluator = (user: User): string =>
        String(answer(user, utf8(user.id)));
      const rule = spec.kind === "constant" ? {} : { contextEvaluator };
      return [
        spec.key,
        {
          variants,
          defaultVariant: String(names[0]),
          disabled: false,
          ...rule,
        },
      ];
    });
    await OpenFeature.setProviderAndWait(
      new InMemoryProvider(Object.fromEntries(flags)),
    );
    const client = OpenFeature.getClient();
    return async ({ getUser }) => {
      const user = await getUser();
      const read = ({ key, kind }: Spec): Promise<unknown> =>
        kind === "split"
          ? client.getStringValue(key, "", user)
          : client.getBooleanValue(key, false, user);
      const values = await Promise.all(specs.map(read));
      return Object.fromEntries(
        specs.map(({ key }, index) => [key, values[index]]),
      );
    };
  },
};
