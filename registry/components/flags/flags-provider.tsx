"use client";

import {
  createContext,
  type ReactNode,
  use,
  useEffect,
  useMemo,
  useState,
} from "react";
import { clientDefaults } from "@/lib/flags/client-defaults";
import type { ClientFlagKey, ClientFlags } from "@/lib/flags/types";

export interface ClientExposure {
  key: ClientFlagKey;
  value: unknown;
}

export interface FlagsProviderProps {
  /** From `pickClientFlags`. With a promise, only the components that read a flag wait. */
  flags: ClientFlags | Promise<ClientFlags>;
  /** Hears once of each flag and value that `useFlag` or `<Flag>` has shown. */
  onExposure?: ((exposure: ClientExposure) => unknown) | undefined;
  children?: ReactNode;
}

/** For the providers that build on this one. Apps use the hooks. */
export const FlagsContext = createContext<
  (Omit<FlagsProviderProps, "children"> & { exposed?: Set<string> }) | null
>(null);

/** Gives the public flags to the client components below it. */
export function FlagsProvider({
  flags,
  onExposure,
  children,
}: FlagsProviderProps): ReactNode {
  const [exposed] = useState(() => new Set<string>());
  const value = useMemo(
    () => ({ flags, onExposure, exposed }),
    [flags, onExposure, exposed],
  );
  return <FlagsContext value={value}>{children}</FlagsContext>;
}

/** Every public flag. This counts as no exposure. */
export function useFlags(): ClientFlags {
  const flags = use(FlagsContext)?.flags;
  if (!flags)
    throw new Error("Wrap this in <FlagsProvider> or <FlagsTestProvider>.");
  return isPromise(flags) ? use(flags) : flags;
}

/** One public flag's value. */
export function useFlag<Key extends ClientFlagKey>(key: Key): ClientFlags[Key] {
  const flags = useFlags();
  const { onExposure, exposed } = use(FlagsContext) ?? {};
  const value = flags[key];

  useEffect(() => {
    const sighting = JSON.stringify([key, value]);
    if (!onExposure || exposed?.has(sighting)) return;
    exposed?.add(sighting);
    // Whether it throws or rejects, the page goes on.
    (async () => await onExposure({ key, value }))().catch(console.error);
  }, [key, value, onExposure, exposed]);

  // A flag whose value is `undefined` is not among those that were sent.
  if (
    process.env.NODE_ENV !== "production" &&
    !(key in flags || key in clientDefaults)
  ) {
    throw new Error(
      `"${key}" is not a client flag. Set client: { public: true } in its file, then run flags sync.`,
    );
  }
  return value;
}

function isPromise(flags: object): flags is Promise<ClientFlags> {
  return typeof (flags as Promise<ClientFlags>).then === "function";
}
