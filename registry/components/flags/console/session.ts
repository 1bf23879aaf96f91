import { createContext, use } from "react";
import type { Change } from "@/lib/flags/console/changes";
import type { ConsoleView } from "@/lib/flags/console/view";
import type { Reply } from "./actions";

export interface Session {
  view: ConsoleView;
  /** Asks to confirm a change. Nothing is published before that. */
  propose: (key: string, change: Change, title: string) => void;
  /** Waits for an action, and takes in the newer view that it may bring. */
  call: <Result>(action: Promise<Reply<Result>>) => Promise<Reply<Result>>;
}

export const SessionContext = createContext<Session | null>(null);

export function useSession(): Session {
  const session = use(SessionContext);
  if (session) return session;
  throw new Error("This belongs inside the console's <Screen>.");
}
