"use client";

import {
  type ReactNode,
  useCallback,
  useEffect,
  useMemo,
  useRef,
  useState,
  useSyncExternalStore,
} from "react";
import type { ConsoleView } from "@/lib/flags/console/view";
import { type Reply, refresh } from "./actions";
import { Confirm, type Pending } from "./confirm";
import { FlagSheet } from "./flag-sheet";
import { FlagTable } from "./flag-table";
import { Header, Notices, type Tab } from "./header";
import { HistoryList } from "./history-list";
import { SegmentList } from "./segment-list";
import { type Session, SessionContext } from "./session";
import "../theme.css";
import "./console.css";

const REFRESH_MS = 30_000;
const STATUS_MS = 8_000;
const NO_REPLY =
  "The app did not answer, or has been deployed again. Reload to see what is in force.";

export function Screen({ initial }: { initial: ConsoleView }): ReactNode {
  const [view, setView] = useState(initial);
  const [tab, setTab] = useState<Tab>("Flags");
  const [openKey, setOpenKey] = useState<string>();
  const [pending, setPending] = useState<Pending>();
  const [status, setStatus] = useState("");
  const [undos, setUndos] = useState(0);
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
  const outage = useRefresh(call, isEditing);

  useEffect(() => {
    if (!status) return undefined;
    const timer = setTimeout(setStatus, STATUS_MS, "");
    return () => clearTimeout(timer);
  }, [status]);

  if (isFramed) return null;
  const open = view.flags.find(({ key }) => key === openKey);
  // An open sheet covers the page, and hides it from screen readers.
  const toast = <output className="flags-status">{status}</output>;
  return (
    <SessionContext value={session}>
      <main className="flags-theme flags-console">
        <Header tab={tab} onTab={setTab} />
        <div className="flags-page">
          <Notices outage={outage} />
          {!open && toast}
          {tab === "Flags" && <FlagTable onOpen={setOpenKey} />}
          {tab === "Segments" && <SegmentList />}
          {tab === "History" && <HistoryList changes={view.history} />}
        </div>
        {open && (
          <FlagSheet
            flag={open}
            undos={undos}
            onClose={() => setOpenKey(undefined)}
          >
            {toast}
          </FlagSheet>
        )}
        {pending && (
          <Confirm
            pending={pending}
            onPublished={(news) => {
              setStatus(news);
              if (pending.change.kind === "undo") setUndos(undos + 1);
            }}
            onClose={() => setPending(undefined)}
          />
        )}
      </main>
    </SessionContext>
  );
}

/** Keeps the view fresh, and gives the reason if it cannot. */
function useRefresh(
  call: Session["call"],
  isPaused: boolean,
): string | undefined {
  const [outage, setOutage] = useState<string>();
  const askedAt = useRef<number>(undefined);
  useEffect(() => {
    askedAt.current ??= Date.now();
    if (isPaused) return undefined;
    function update(): void {
      if (document.hidden) return;
      askedAt.current = Date.now();
      void call(refresh()).then(({ refusal }) => setOutage(refusal));
    }
    // As after a long edit, or when Next.js shows a page that it had kept.
    if (Date.now() - askedAt.current > REFRESH_MS) update();
    const timer = setInterval(update, REFRESH_MS);
    document.addEventListener("visibilitychange", update);
    return () => {
      clearInterval(timer);
      document.removeEventListener("visibilitychange", update);
    };
  }, [isPaused, call]);
  return outage;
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
