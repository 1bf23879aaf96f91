import { clientDefaults } from "@/lib/flags/client-defaults";
import { testHook } from "@/lib/flags/server/test-hook";
import { storyValues } from "./loader";

// Stands in for lib/flags/runtime in Storybook, with the same exports.

type Values = Record<string, unknown>;

testHook.overrides = storyValues;

export function resolveAllFlags(): Promise<Values> {
  return Promise.resolve(strict({ ...clientDefaults, ...storyValues() }));
}

export function getFlag(key: string): Promise<unknown> {
  return Promise.resolve(valueIn({ ...clientDefaults, ...storyValues() }, key));
}

export function explainFlags(): Promise<Values> {
  const explained = (values: Values, reason: string): Values =>
    Object.fromEntries(
      Object.entries(values).map(([key, value]) => [key, { value, reason }]),
    );
  return Promise.resolve(
    strict({
      ...explained(clientDefaults, "default"),
      ...explained(storyValues(), "override"),
    }),
  );
}

export const staticFlags = { resolveAllFlags, getFlag, explainFlags };

export function flagsFor(): typeof staticFlags {
  return staticFlags;
}

export const defaultFlags = strict(clientDefaults);

export function pickClientFlags(flags: Values): Values {
  return Object.fromEntries(
    Object.keys(clientDefaults).map((key) => [key, flags[key]]),
  );
}

function valueIn(values: Values, key: string): unknown {
  if (key in values) return values[key];
  throw new Error(
    `"${key}" is not public, so Storybook does not have its default. Set it in the story's parameters.serverFlags.`,
  );
}

/** A flag with no value would otherwise read as off. Promises and React probe for other names. */
function strict(values: Values): Values {
  return new Proxy(values, {
    get: (_, name): unknown =>
      typeof name === "string" &&
      /^(?!then$|toJSON$)[a-z\d][\w/.-]*$/i.test(name)
        ? valueIn(values, name)
        : Reflect.get(values, name),
  });
}
