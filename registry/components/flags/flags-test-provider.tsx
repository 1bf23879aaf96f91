"use client";

import {
  type ComponentType,
  type ReactElement,
  type ReactNode,
  use,
} from "react";
import { clientDefaults } from "@/lib/flags/client-defaults";
import type { ClientFlags } from "@/lib/flags/types";
import { FlagsContext, FlagsProvider, useFlags } from "./flags-provider";

export interface FlagsTestProviderProps {
  overrides?: Partial<ClientFlags>;
  children?: ReactNode;
}

/** Sets flags in a test or a story. The rest are the outer provider's, else the defaults. */
export function FlagsTestProvider(props: FlagsTestProviderProps): ReactNode {
  if (use(FlagsContext)) return <Overridden {...props} />;
  return (
    <FlagsProvider flags={clientDefaults as unknown as ClientFlags}>
      <Overridden {...props} />
    </FlagsProvider>
  );
}

/** What a toolbar menu is reset to. Storybook's own choice, "", is a value that a flag can have. */
export const NO_CHOICE = "_reset";

interface StoryContext {
  parameters: { flags?: Partial<ClientFlags>; [name: string]: unknown };
  globals: Record<string, unknown>;
}

/** A Storybook decorator. A story's `parameters.flags` win over the defaults, and the toolbar over both. */
export function flagsDecorator(
  Story: ComponentType,
  { parameters, globals }: StoryContext,
): ReactElement {
  const chosen = Object.keys(clientDefaults)
    .map((key) => [key, globals[globalNameOf(key)]])
    .filter(([, value]) => value !== NO_CHOICE);
  return (
    <FlagsTestProvider overrides={parameters.flags}>
      <Overridden overrides={Object.fromEntries(chosen)}>
        <Story />
      </Overridden>
    </FlagsTestProvider>
  );
}

/** A flag's name among Storybook's globals, whose URLs take no "/" or ".". */
export function globalNameOf(key: string): string {
  return `flag-${key.replace(/[^\w-]/g, " ")}`;
}

function Overridden({
  overrides = {},
  children,
}: FlagsTestProviderProps): ReactNode {
  const given = Object.entries(overrides).filter(
    ([, value]) => value !== undefined,
  );
  const flags = { ...useFlags(), ...Object.fromEntries(given) };
  return (
    <FlagsContext value={{ ...use(FlagsContext), flags }}>
      {children}
    </FlagsContext>
  );
}
