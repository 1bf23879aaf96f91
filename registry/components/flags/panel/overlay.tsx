import { type ReactNode, useId, useRef, useState } from "react";
import theme from "../theme.module.css";
import { FlagList } from "./flag-list";
import styles from "./panel.module.css";
import type { Row } from "./rows";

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
      className={`${theme.theme} ${styles.panel}`}
      onKeyDown={(event) => event.key === "Escape" && close()}
    >
      <button
        ref={launcher}
        type="button"
        className={styles.launcher}
        aria-expanded={isOpen}
        onClick={() => setIsOpen(!isOpen)}
      >
        <span className={styles.pennant} />
        Flags
        {overridden > 0 && <small>{overridden} overridden</small>}
      </button>

      {isOpen && (
        <dialog open aria-labelledby={title} className={styles.sheet}>
          <div className={styles.heading}>
            <h2 id={title}>Flags</h2>
            {data && <span className={theme.badge}>{data.environment}</span>}
            <button type="button" aria-label="Close" onClick={close}>
              ×
            </button>
          </div>
          {data ? (
            <FlagList {...data} />
          ) : (
            <p className={styles.empty}>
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
