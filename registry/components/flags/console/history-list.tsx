import type { ReactNode } from "react";
import type { ChangeView } from "@/lib/flags/console/view";
import { useSession } from "./session";

export function HistoryList({ changes }: { changes: ChangeView[] }): ReactNode {
  const { view, propose } = useSession();
  if (changes.length === 0)
    return <p className="flags-muted">No change is on record.</p>;
  return (
    <ol className="flags-list">
      {changes.map((change) => (
        <li key={`${change.at} ${change.key}`} className="flags-entry">
          <div className="flags-facts">
            <code>{change.key}</code>
            <Byline change={change} />
            {change.isUndoable && !view.obstacle && (
              <button
                type="button"
                aria-label={`Undo the last change of ${change.key}`}
                onClick={() => propose(change.key, { kind: "undo" }, "Undo")}
              >
                Undo
              </button>
            )}
          </div>
          {change.reason && <q>{change.reason}</q>}
          <Difference before={change.before} after={change.after} />
        </li>
      ))}
    </ol>
  );
}

export function Difference({
  before,
  after,
}: Record<"before" | "after", string>): ReactNode {
  return (
    <dl className="flags-difference">
      <dt>Before</dt>
      <dd className="flags-muted">{before}</dd>
      <dt>After</dt>
      <dd>{after}</dd>
    </dl>
  );
}

export function Byline({
  change: { at, by, via },
}: {
  change: ChangeView;
}): ReactNode {
  const { now } = useSession().view;
  return (
    <span>
      {by}
      {via === "cli" && " (CLI)"},{" "}
      <time dateTime={at} title={at}>
        {ago(now - Date.parse(at))}
      </time>
    </span>
  );
}

/** It counts from the server's time, so that the browser renders the same text. */
function ago(elapsedMs: number): string {
  const minutes = Math.floor(elapsedMs / 60_000);
  if (minutes >= 2 * 24 * 60)
    return `${Math.floor(minutes / (24 * 60))} days ago`;
  if (minutes >= 60) return `${Math.floor(minutes / 60)} h ago`;
  return minutes >= 1 ? `${minutes} min ago` : "just now";
}
