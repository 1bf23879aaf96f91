import type { ReactNode } from "react";
import { useSession } from "./session";

const TABS = ["Flags", "Segments", "History"] as const;

export type Tab = (typeof TABS)[number];

export function Header({
  tab,
  onTab,
}: {
  tab: Tab;
  onTab: (tab: Tab) => void;
}): ReactNode {
  const { operator } = useSession().view;
  return (
    <div className="flags-header">
      <h1>Flags</h1>
      <Whereabouts />
      <span className="flags-operator">{operator}</span>
      <nav aria-label="Console">
        {TABS.map((one) => (
          <button
            key={one}
            type="button"
            aria-current={one === tab}
            onClick={() => onTab(one)}
          >
            {one}
          </button>
        ))}
      </nav>
    </div>
  );
}

/** The environment and the store's health, which every view and dialog shows. */
export function Whereabouts(): ReactNode {
  const { environment, store } = useSession().view;
  const health = !store ? "none" : store.trouble ? "down" : "up";
  return (
    <span className="flags-whereabouts">
      <span className="flags-badge flags-accent">{environment}</span>
      <span className="flags-health" data-health={health} title={store?.name}>
        {
          { none: "No store", down: "Store unreadable", up: "Store healthy" }[
            health
          ]
        }
      </span>
    </span>
  );
}

export function Notices({ outage }: { outage: string | undefined }): ReactNode {
  const { environment, obstacle, store, flags, segments } = useSession().view;
  const drifted = [...flags, ...segments].filter(({ inFile }) => inFile).length;
  return (
    <>
      {outage && (
        <p role="alert" className="flags-problem">
          {outage}
        </p>
      )}
      {store?.trouble && (
        <p className="flags-problem">
          {store.trouble} This is the state that the app last had.
        </p>
      )}
      {obstacle && <p className="flags-notice">{obstacle}</p>}
      {drifted > 0 && (
        <p className="flags-notice">
          {drifted === 1 ? "One rule differs" : `${drifted} rules differ`} from
          the deployed file. <code>flags pull --env {environment}</code> brings{" "}
          {drifted === 1 ? "it" : "them"} into Git.
        </p>
      )}
    </>
  );
}
