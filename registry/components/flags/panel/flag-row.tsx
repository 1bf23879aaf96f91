import { type ReactNode, useOptimistic, useRef, useState } from "react";
import theme from "../theme.module.css";
import { resetOverrides, setOverride } from "./actions";
import { Control } from "./control";
import styles from "./panel.module.css";
import { RolloutPreview } from "./rollout-preview";
import type { Row } from "./rows";
import { useChange } from "./use-change";

interface FlagRowProps {
  row: Row;
  environment: string;
}

export function FlagRow({ row, environment }: FlagRowProps): ReactNode {
  const { key, reason, override, rollout } = row;
  const [input, showInput] = useOptimistic(row.input);
  const [refusal, change] = useChange();
  const [isPreviewing, setIsPreviewing] = useState(false);
  const item = useRef<HTMLLIElement>(null);

  function set(json: string): void {
    change(() => {
      showInput(json);
      return setOverride(key, json);
    });
  }

  function reset(): void {
    // The button is about to go, and would take the keyboard's place with it.
    item.current?.focus();
    change(() => resetOverrides(key));
  }

  return (
    <li ref={item} tabIndex={-1} className={styles.row} data-reason={reason}>
      <div className={styles.name}>
        <h3>{key}</h3>
        {row.description && <p>{row.description}</p>}
      </div>
      <Control row={row} input={input} onSet={set} />

      <div className={styles.facts}>
        <code title={row.value}>{row.value}</code>
        <span className={`${theme.badge} ${styles.reason}`}>{reason}</span>
        {!row.isPublic && <span className={theme.badge}>server only</span>}
        {override && (
          <button
            type="button"
            className={theme.link}
            aria-label={`Reset ${key}`}
            onClick={reset}
          >
            Reset
          </button>
        )}
        {rollout && (
          <button
            type="button"
            className={theme.link}
            aria-label={`Rollout of ${key}`}
            aria-expanded={isPreviewing}
            onClick={() => setIsPreviewing(!isPreviewing)}
          >
            Rollout
          </button>
        )}
      </div>

      {override && reason !== "override" && (
        <p className={theme.problem}>
          Your override <code>{override}</code> has no effect:{" "}
          {reason === "killed"
            ? "a kill beats it, until flags revive."
            : "it no longer fits the schema."}
        </p>
      )}
      {refusal && (
        <p role="alert" className={theme.problem}>
          {refusal}
        </p>
      )}
      {rollout && isPreviewing && (
        <RolloutPreview flagKey={key} environment={environment} {...rollout} />
      )}
    </li>
  );
}
