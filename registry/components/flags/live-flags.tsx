"use client";

import { usePathname, useSearchParams } from "next/navigation";
import {
  type ReactNode,
  Suspense,
  startTransition,
  use,
  useEffect,
  useMemo,
  useRef,
  useState,
} from "react";
import type { ClientFlags } from "@/lib/flags/types";
import { FlagsContext, type FlagsProviderProps } from "./flags-provider";
import { type Connection, connect, type Reply } from "./live-connection";

export interface LiveFlagsProps {
  /** Where the flags API is mounted. Unless set: "/api/flags". */
  url?: string | undefined;
  children?: ReactNode;
}

type Given = FlagsProviderProps["flags"];

/** Put this inside `<FlagsProvider>`, and the flags below it follow the store. */
export function LiveFlags({
  url = "/api/flags",
  children,
}: LiveFlagsProps): ReactNode {
  const provider = use(FlagsContext);
  if (!provider) throw new Error("Put <LiveFlags> inside <FlagsProvider>.");
  const given = provider.flags;
  const [live, setLive] = useState<{ given: Given; flags: Given }>();
  const connection = useRef<Connection>(undefined);

  useEffect(() => {
    let shown: ClientFlags | undefined;
    connection.current = connect(url, async (reply) => {
      const original = await given;
      const before = shown ?? original;
      shown = updated(original, before, reply);
      if (shown === before) return;
      // React wants a component that was given a promise to be given one again.
      const flags = original === given ? shown : fulfilled(shown);
      // An urgent update would throw away a boundary that is not hydrated yet.
      startTransition(() => setLive({ given, flags }));
    });
    return () => {
      connection.current?.close();
      // A navigation that came with the new props would open it again.
      connection.current = undefined;
    };
  }, [url, given]);

  // New props, as after a sign-in, win at once over a reply for the old ones.
  const flags = live?.given === given ? live.flags : given;
  const value = useMemo(() => ({ ...provider, flags }), [provider, flags]);
  return (
    <FlagsContext value={value}>
      {children}
      <Suspense>
        <Navigations onNavigate={() => connection.current?.ask()} />
      </Suspense>
    </FlagsContext>
  );
}

/** A navigation keeps the layout's flags, though the user may now be someone else. */
function Navigations({ onNavigate }: { onNavigate: () => void }): null {
  const place = `${usePathname()}?${String(useSearchParams())}`;
  const last = useRef(place);
  useEffect(() => {
    if (last.current !== place) onNavigate();
    last.current = place;
  });
  return null;
}

/** What is shown, with the reply's changes. It is the same object if there are none. */
function updated(
  original: Record<string, unknown>,
  shown: ClientFlags,
  { flags, metadata }: Reply,
): ClientFlags {
  const old: Record<string, unknown> = shown;
  const changes: [string, unknown][] = [];
  for (const { key, value, reason, metadata: about } of flags) {
    // A fallback, or what JSON has made of a date, is worse than the page's value.
    if (reason === "UNKNOWN" || about?.isExact === false) continue;
    // With no context in its config, the API cannot know whom the page is for.
    const next =
      metadata.hasContext || reason === "STATIC" ? value : original[key];
    if (JSON.stringify(next) !== JSON.stringify(old[key]))
      changes.push([key, next]);
  }
  return changes.length > 0
    ? { ...shown, ...Object.fromEntries(changes) }
    : shown;
}

/** With these two members, `use` reads a promise without suspending. */
function fulfilled<Value>(value: Value): Promise<Value> {
  return Object.assign(Promise.resolve(value), { status: "fulfilled", value });
}
