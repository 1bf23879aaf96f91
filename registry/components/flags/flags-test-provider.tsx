"use client";

import { type ReactNode, use } from "react";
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
