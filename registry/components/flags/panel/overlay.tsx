import { type ReactNode, useId, useRef, useState } from "react";
import { FlagList } from "./flag-list";
import type { Row } from "./rows";
import "../theme.css";
import "./panel.css";

interface OverlayProps {
  /** Absent while flags.config.ts has no `panelOverrides()`. */
  data?: { environment: string; rows: Row[] };
}

/** The corner button, and the sheet that it opens. The page stays usable beside it. */
export function Overlay({ data }: OverlayProps): ReactNode {
  const [isOpen, setIsOpen] = useState(!data);
  const launcher = useRef<HTMLButtonElement>(null);
  const title = useId();
  const overridden = data?.rows.filter((row) => row.override).length ?? 0;

  function close(): void {
    setIsOpen(false);
    launcher.current?.focus();
  }

  return (
    <aside
      aria-label="Flags panel"
      className="flags-theme flags-panel"
      onKeyDown={(event) => event.key === "Escape" && close()}
    >
      <button
        ref={launcher}
        type="button"
        className="flags-launcher"
        aria-expanded={isOpen}
        onClick={() => setIsOpen(!isOpen)}
      >
        <span className="flags-pennant" />
        Flags
        {overridden > 0 && <small>{overridden} overridden</small>}
      </button>

      {isOpen && (
        <dialog open aria-labelledby={title} className="flags-sheet">
          <div className="flags-heading">
            <h2 id={title}>Flags</h2>
            {data && <span className="flags-badge">{data.environment}</span>}
            <button
              type="button"
              className="flags-close"
              aria-label="Close"
              onClick={close}
            >
              ×
            </button>
          </div>
          {data ? (
            <FlagList {...data} />
          ) : (
            <p className="flags-empty">
              The panel is not connected. Add{" "}
              <code>overrides: panelOverrides()</code> to flags.config.ts, and
              import it from <code>./panel</code>.
            </p>
          )}
        </dialog>
      )}
    </aside>
  );
}
