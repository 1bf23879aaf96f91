"use client";

import {
  type ComponentType,
  createContext,
  type ReactElement,
  type ReactNode,
  use,
} from "react";
import { clientDefaults } from "@/lib/flags/client-defaults";
import type { TestHook } from "@/lib/flags/server/test-hook";
import type { ClientFlags } from "@/lib/flags/types";
import { FlagsContext, FlagsProvider, useFlags } from "./flags-provider";

type Values = Record<string, unknown>;

type Overrides = { [Key in keyof ClientFlags]?: ClientFlags[Key] | undefined };

export interface FlagsTestProviderProps {
  overrides?: Overrides | undefined;
  children?: ReactNode;
}

/** The choices in Storybook's toolbar, which beat every provider in a story. */
const Chosen = createContext<Values>({});

/** Sets flags in a test or a story. The rest are the outer provider's, else the defaults. */
export function FlagsTestProvider(props: FlagsTestProviderProps): ReactNode {
  if (use(FlagsContext)) return <Overridden {...props} />;
  return (
    <FlagsProvider flags={clientDefaults as unknown as ClientFlags}>
      <Overridden {...props} />
    </FlagsProvider>
  );
}

function Overridden({
  overrides = {},
  children,
}: FlagsTestProviderProps): ReactNode {
  const outer = useFlags();
  const given = defined(overrides);
  for (const key in given) {
    if (key in outer || key in clientDefaults) continue;
    throw new Error(
      `"${key}" is not a client flag. Check its spelling, or use mockFlags or parameters.serverFlags.`,
    );
  }
  tellServerFlag(given);
  const flags = { ...outer, ...given, ...use(Chosen) };
  return (
    <FlagsContext value={{ ...use(FlagsContext), flags }}>
      {children}
    </FlagsContext>
  );
}

/** `<ServerFlag>` can read no context, but renders in this tick, and can then refuse. */
function tellServerFlag(given: Values): void {
  const shared = globalThis as Record<symbol, TestHook | undefined>;
  const hook = shared[Symbol.for("bunting.testHook")];
  if (!hook) return;
  hook.provided = { ...hook.provided, ...given };
  void Promise.resolve().then(() => (hook.provided = undefined));
}

/** Leaves out what is `undefined`, which overrides nothing. */
export function defined(values: Values): Values {
  return Object.fromEntries(
    Object.entries(values).filter(([, value]) => value !== undefined),
  );
}

export interface StoryContext {
  parameters: { flags?: Overrides | undefined; [name: string]: unknown };
  globals: Values;
}

/** A Storybook decorator. A story's `parameters.flags` win over the defaults, and the toolbar over both. */
export function flagsDecorator(
  Story: ComponentType,
  { parameters, globals }: StoryContext,
): ReactElement {
  return (
    <Chosen value={choicesIn(globals)}>
      <FlagsTestProvider overrides={parameters.flags}>
        <Story />
      </FlagsTestProvider>
    </Chosen>
  );
}

/** What a toolbar menu is reset to. Storybook's own choice, "", is a value that a flag can have. */
export const NO_CHOICE = "_reset";

/** Starts a string that the toolbar has percent-encoded, with "_" for "%". */
export const ENCODED = "__";

/** The values that are chosen in the toolbar, by key. */
export function choicesIn(globals: Values): Values {
  const chosen: Values = {};
  for (const key in clientDefaults) {
    const value = globals[globalNameOf(key)];
    if (value === undefined || value === NO_CHOICE) continue;
    chosen[key] =
      typeof value === "string" && value.startsWith(ENCODED)
        ? decodeURIComponent(value.slice(ENCODED.length).replaceAll("_", "%"))
        : value;
  }
  return chosen;
}

/** A flag's name among Storybook's globals, whose URLs take no "/" or ".". */
export function globalNameOf(key: string): string {
  return `flag-${key.replace(/[^\w-]/g, " ")}`;
}
