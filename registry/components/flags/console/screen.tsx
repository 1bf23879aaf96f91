"use client";

import {
  type ReactNode,
  useCallback,
  useEffect,
  useMemo,
  useState,
  useSyncExternalStore,
} from "react";
import type { ConsoleView } from "@/lib/flags/console/view";
import theme from "../theme.module.css";
import { type Reply, refresh } from "./actions";
import { Confirm, type Pending } from "./confirm";
import styles from "./console.module.css";
import { FlagSheet } from "./flag-sheet";
import { FlagTable } from "./flag-table";
import { Header, Notices, type Tab } from "./header";
import { HistoryList } from "./history-list";
import { SegmentList } from "./segment-list";
import { type Session, SessionContext } from "./session";

const REFRESH_MS = 30_000;
const NO_REPLY =
  "The app did not answer, or has been deployed again. Reload to see what is in force.";

export function Screen({ initial }: { initial: ConsoleView }): ReactNode {
  const [view, setView] = useState(initial);
  const [tab, setTab] = useState<Tab>("Flags");
  const [openKey, setOpenKey] = useState<string>();
  const [pending, setPending] = useState<Pending>();
  const [status, setStatus] = useState("");
  const [outage, setOutage] = useState<string>();
  const isFramed = useSyncExternalStore(never, isInForeignFrame, () => false);

  const call = useCallback(async <Result,>(action: Promise<Reply<Result>>) => {
    const reply = await action.catch((): Reply<Result> => ({
      refusal: NO_REPLY,
    }));
    if (reply.view) setView(reply.view);
    return reply;
  }, []);
  const session = useMemo<Session>(
    () => ({
      view,
      call,
      propose: (key, change, title) => setPending({ key, change, title }),
    }),
    [view, call],
  );

  // While someone edits, the page must keep the stamps of what they saw.
  const isEditing =
    openKey !== undefined || pending !== undefined || tab === "Segments";
  useEffect(() => {
    if (isEditing) return undefined;
    const update = (): void => {
      if (!document.hidden)
        void call(refresh()).then(({ refusal }) => setOutage(refusal));
    };
    const timer = setInterval(update, REFRESH_MS);
    document.addEventListener("visibilitychange", update);
    return () => {
      clearInterval(timer);
      document.removeEventListener("visibilitychange", update);
    };
  }, [isEditing, call]);

  if (isFramed) return null;
  const open = view.flags.find(({ key }) => key === openKey);
  return (
    <SessionContext value={session}>
      <main className={`${theme.theme} ${styles.console}`}>
        <Header tab={tab} onTab={setTab} />
        <div className={styles.page}>
          <Notices outage={outage} />
          <output className={styles.status}>{status}</output>
          {tab === "Flags" && <FlagTable onOpen={setOpenKey} />}
          {tab === "Segments" && <SegmentList />}
          {tab === "History" && <HistoryList changes={view.history} />}
        </div>
        {open && (
          <FlagSheet flag={open} onClose={() => setOpenKey(undefined)} />
        )}
        {pending && (
          <Confirm
            pending={pending}
            onPublished={setStatus}
            onClose={() => setPending(undefined)}
          />
        )}
      </main>
    </SessionContext>
  );
}

function never(): () => void {
  return () => undefined;
}

/** The server refuses a foreign frame too, but cannot see one that was navigated from within. */
function isInForeignFrame(): boolean {
  try {
    for (
      let frame: Window = window;
      frame !== window.top;
      frame = frame.parent
    ) {
      if (frame.parent.location.origin !== location.origin) return true;
    }
    return false;
  } catch {
    return true;
  }
}
