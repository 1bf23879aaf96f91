import { type ReactNode, useEffect, useRef, useState } from "react";
import { resetOverrides } from "./actions";
import { FlagRow } from "./flag-row";
import type { Row } from "./rows";
import { useChange } from "./use-change";

interface FlagListProps {
  environment: string;
  rows: Row[];
}

export function FlagList({ environment, rows }: FlagListProps): ReactNode {
  const [query, setQuery] = useState("");
  const [refusal, change] = useChange();
  const search = useRef<HTMLInputElement>(null);
  const found = rows.filter((row) => matches(row, query));

  useEffect(() => search.current?.focus(), []);

  function resetAll(): void {
    // The button is about to go, and would take the keyboard's place with it.
    search.current?.focus();
    change(() => resetOverrides());
  }

  return (
    <>
      <input
        ref={search}
        type="search"
        aria-label="Search flags"
        placeholder="Search by key, description or reason"
        className="flags-search"
        value={query}
        onChange={(event) => setQuery(event.target.value)}
      />
      <ul className="flags-list">
        {found.map((row) => (
          <FlagRow key={row.key} row={row} environment={environment} />
        ))}
        {found.length === 0 && <li className="flags-empty">No flag found.</li>}
      </ul>
      <div className="flags-footer">
        <output>
          {refusal ??
            `${found.length} of ${rows.length} flags. Overrides stay in this browser.`}
        </output>
        {rows.some((row) => row.override) && (
          <button type="button" className="flags-link" onClick={resetAll}>
            Reset all
          </button>
        )}
      </div>
    </>
  );
}

function matches({ key, description, reason }: Row, query: string): boolean {
  const text = `${key} ${description} ${reason}`.toLowerCase();
  return query
    .toLowerCase()
    .split(/\s+/)
    .every((word) => text.includes(word));
}
