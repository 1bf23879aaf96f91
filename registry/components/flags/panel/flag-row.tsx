import { type ReactNode, useOptimistic, useRef, useState } from "react";
import { resetOverrides, setOverride } from "./actions";
import { Control } from "./control";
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
    <li ref={item} tabIndex={-1} className="flags-row" data-reason={reason}>
      <div className="flags-name">
        <h3>{key}</h3>
        {row.description && <p>{row.description}</p>}
      </div>
      <Control row={row} input={input} onSet={set} />

      <div className="flags-facts">
        <code title={row.value}>{row.value}</code>
        <span className="flags-badge flags-reason">{reason}</span>
        {!row.isPublic && <span className="flags-badge">server only</span>}
        {override && (
          <button
            type="button"
            className="flags-link"
            aria-label={`Reset ${key}`}
            onClick={reset}
          >
            Reset
          </button>
        )}
        {rollout && (
          <button
            type="button"
            className="flags-link"
            aria-label={`Rollout of ${key}`}
            aria-expanded={isPreviewing}
            onClick={() => setIsPreviewing(!isPreviewing)}
          >
            Rollout
          </button>
        )}
      </div>

      {override && reason !== "override" && (
        <p className="flags-problem">
          Your override <code>{override}</code> has no effect:{" "}
          {reason === "killed"
            ? "a kill beats it, until flags revive."
            : "it no longer fits the schema."}
        </p>
      )}
      {refusal && (
        <p role="alert" className="flags-problem">
          {refusal}
        </p>
      )}
      {rollout && isPreviewing && (
        <RolloutPreview flagKey={key} environment={environment} {...rollout} />
      )}
    </li>
  );
}
