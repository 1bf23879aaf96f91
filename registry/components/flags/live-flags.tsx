"use client";

import { type ReactNode, use, useEffect, useMemo, useState } from "react";
import type { ClientFlags } from "@/lib/flags/types";
import { FlagsContext, type FlagsProviderProps } from "./flags-provider";

export interface LiveFlagsProps {
  /** Where the flags API is mounted. Unless set: "/api/flags". */
  url?: string;
  children?: ReactNode;
}

type Given = FlagsProviderProps["flags"];

interface Reply {
  flags: { key: string; value?: unknown; reason: string }[];
  metadata: { hasContext: boolean };
}

/** Put this inside `<FlagsProvider>`, and the flags below it follow the store. */
export function LiveFlags({
  url = "/api/flags",
  children,
}: LiveFlagsProps): ReactNode {
  const provider = use(FlagsContext);
  if (!provider) throw new Error("Put <LiveFlags> inside <FlagsProvider>.");
  const given = provider.flags;
  const [live, setLive] = useState<{ given: Given; flags: Given }>();

  useEffect(
    () =>
      follow(url, async (reply) => {
        const original = await given;
        const flags = updated(original, reply);
        // React wants a component that was given a promise to be given one again.
        const isPromise = original !== given;
        setLive(
          flags && { given, flags: isPromise ? fulfilled(flags) : flags },
        );
      }),
    [url, given],
  );

  // New props, as after a sign-in, win at once over a reply for the old ones.
  const flags = live?.given === given ? live.flags : given;
  const value = useMemo(() => ({ ...provider, flags }), [provider, flags]);
  return <FlagsContext value={value}>{children}</FlagsContext>;
}

/** The page's flags with the reply's changes, if there are any. */
function updated(given: ClientFlags, reply: Reply): ClientFlags | undefined {
  const old: Record<string, unknown> = given;
  const changes = reply.flags
    // With no context in its config, the API cannot know whom the page is for.
    .filter(({ reason }) => reply.metadata.hasContext || reason === "STATIC")
    .filter(
      ({ key, value }) => JSON.stringify(value) !== JSON.stringify(old[key]),
    )
    .map(({ key, value }) => [key, value]);
  if (changes.length === 0) return undefined;
  return { ...given, ...Object.fromEntries(changes) };
}

/** With these two members, `use` reads a promise without suspending. */
function fulfilled<Value>(value: Value): Promise<Value> {
  return Object.assign(Promise.resolve(value), { status: "fulfilled", value });
}

/** Asks for the flags at each event. Every new connection starts with one. */
function follow(url: string, onReply: (reply: Reply) => unknown): () => void {
  let events: EventSource | undefined;
  let request: AbortController | undefined;
  let timer: number | undefined;

  function connect(): void {
    disconnect();
    // Over HTTP/1.1, all of a site's tabs share six connections.
    if (document.hidden) return;
    events = new EventSource(`${url}/events`);
    events.onmessage = ask;
    events.onerror = retry;
  }

  async function ask(): Promise<void> {
    request?.abort();
    const { signal } = (request = new AbortController());
    try {
      const init = { method: "POST", body: "{}", signal };
      const response = await fetch(`${url}/ofrep/v1/evaluate/flags`, init);
      if (response.ok) await onReply(await response.json());
      else retry();
    } catch {
      if (!signal.aborted) retry();
    }
  }

  /** EventSource gives up for good on an error status, as during a deploy. */
  function retry(): void {
    disconnect();
    timer = window.setTimeout(connect, 2_000 + Math.random() * 8_000);
  }

  function disconnect(): void {
    events?.close();
    request?.abort();
    clearTimeout(timer);
  }

  connect();
  document.addEventListener("visibilitychange", connect);
  return () => {
    document.removeEventListener("visibilitychange", connect);
    disconnect();
  };
}
