import {
  memo,
  type ReactNode,
  useDeferredValue,
  useMemo,
  useState,
} from "react";
import type { ChangeView, FlagView } from "@/lib/flags/console/view";
import { Byline } from "./history-list";
import { useSession } from "./session";

const FILTERS = {
  All: () => true,
  Killed: (flag: FlagView) => flag.isKilled,
  "Not in Git": (flag: FlagView) => flag.inFile !== undefined,
};

type Filter = keyof typeof FILTERS;

export function FlagTable({
  onOpen,
}: {
  onOpen: (key: string) => void;
}): ReactNode {
  const { flags } = useSession().view;
  const [query, setQuery] = useState("");
  const [filter, setFilter] = useState<Filter>("All");
  // Typing comes first, and a long list follows when there is time.
  const sought = useDeferredValue(query);
  return (
    <>
      <div className="flags-tools">
        <input
          type="search"
          aria-label="Search flags"
          placeholder="Search keys, owners and rules"
          value={query}
          onChange={(event) => setQuery(event.target.value)}
        />
        {(Object.keys(FILTERS) as Filter[]).map((name) => (
          <button
            key={name}
            type="button"
            aria-pressed={name === filter}
            onClick={() => setFilter(name)}
          >
            {name} <small>{flags.filter(FILTERS[name]).length}</small>
          </button>
        ))}
      </div>
      <Groups query={sought} filter={filter} onOpen={onOpen} />
    </>
  );
}

const Groups = memo(function Groups({
  query,
  filter,
  onOpen,
}: {
  query: string;
  filter: Filter;
  onOpen: (key: string) => void;
}): ReactNode {
  const { flags, history } = useSession().view;
  const lastChanges = useMemo(
    () => new Map([...history].reverse().map((one) => [one.key, one])),
    [history],
  );
  const words = query.toLowerCase().split(/\s+/);
  const groups = new Map<string, FlagView[]>();
  for (const flag of flags.filter(FILTERS[filter])) {
    const text = [flag.key, flag.description, flag.owner, flag.words]
      .join(" ")
      .toLowerCase();
    if (!words.every((word) => text.includes(word))) continue;
    const group = flag.key.replace(/\/?[^/]*$/, "");
    if (!groups.has(group)) groups.set(group, []);
    groups.get(group)?.push(flag);
  }
  if (groups.size === 0) return <p className="flags-muted">No flag found.</p>;
  return [...groups.keys()].sort().map((group) => (
    <section key={group}>
      {group && <h2>{group}</h2>}
      <ul className="flags-list">
        {groups.get(group)?.map((flag) => (
          <Row
            key={flag.key}
            flag={flag}
            last={lastChanges.get(flag.key)}
            onOpen={onOpen}
          />
        ))}
      </ul>
    </section>
  ));
});

const Row = memo(function Row({
  flag,
  last,
  onOpen,
}: {
  flag: FlagView;
  last: ChangeView | undefined;
  onOpen: (key: string) => void;
}): ReactNode {
  return (
    <li className="flags-flag" data-killed={flag.isKilled}>
      <div>
        <button
          type="button"
          className="flags-key"
          aria-haspopup="dialog"
          onClick={() => onOpen(flag.key)}
        >
          {flag.key}
        </button>
        <p className="flags-muted">{flag.description}</p>
      </div>
      <div>
        <p className="flags-words">{flag.words}</p>
        <p className="flags-facts">
          <Facts flag={flag} />
          {last && <Byline change={last} />}
          {last?.reason && <q>{last.reason}</q>}
        </p>
      </div>
      <KillSwitch flag={flag} />
    </li>
  );
});

export function Facts({ flag }: { flag: FlagView }): ReactNode {
  const { isKilled, isRamping, share, inFile, owner } = flag;
  return (
    <>
      {isKilled && <span className="flags-badge flags-killed">Killed</span>}
      {!isKilled && share !== undefined && (
        <span className="flags-badge flags-accent">
          {isRamping ? `Ramping, now ${share}%` : `${share}%`}
        </span>
      )}
      {inFile && <span className="flags-badge">Not in Git</span>}
      {owner && <span>Owner: {owner}</span>}
    </>
  );
}

export function KillSwitch({
  flag: { key, isKilled },
}: {
  flag: FlagView;
}): ReactNode {
  const { view, propose } = useSession();
  if (view.obstacle) return null;
  const verb = isKilled ? "Revive" : "Kill";
  return (
    <button
      type="button"
      className={isKilled ? undefined : "flags-kill"}
      aria-label={`${verb} ${key}`}
      onClick={() => propose(key, { kind: isKilled ? "revive" : "kill" }, verb)}
    >
      {verb}
    </button>
  );
}
