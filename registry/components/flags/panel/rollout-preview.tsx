import { type ReactNode, useState } from "react";
import { ROLLOUT_SEED, SaltedHash, utf8 } from "@/lib/flags/engine/bucket";
import { isInside } from "@/lib/flags/engine/targeting";

interface RolloutPreviewProps {
  flagKey: string;
  environment: string;
  percent: number;
  salt: string;
  /** Whose ids are bucketed: "user", "workspace" or "visitor". */
  by: string;
}

/** Shows whom a percentage would pick, with the resolver's own hash. It changes nothing. */
export function RolloutPreview({
  flagKey,
  environment,
  percent: current,
  salt,
  by,
}: RolloutPreviewProps): ReactNode {
  const [percent, setPercent] = useState(current);
  const hash = new SaltedHash(salt, ROLLOUT_SEED);
  const samples = Array.from({ length: 100 }, (_, index) => {
    const id = `${by[0]}_${index + 1}`;
    return { id, isIn: isInside(hash.of(utf8(id)), percent) };
  });
  const count = samples.filter(({ isIn }) => isIn).length;
  const summary = `${count} of 100 sample ${by}s are in`;

  return (
    <div className="flags-preview">
      <div className="flags-slider">
        <input
          type="range"
          min={0}
          aria-label={`Percentage for ${flagKey}`}
          value={percent}
          onChange={(event) => setPercent(event.target.valueAsNumber)}
        />
        <strong>{percent}%</strong>
      </div>
      <div role="img" aria-label={summary} className="flags-grid">
        {samples.map(({ id, isIn }) => (
          <span key={id} title={id} data-in={isIn} />
        ))}
      </div>
      <p>{summary}. To make it so:</p>
      <Command
        key={percent}
        action={`npm run flags -- set ${quoted(flagKey)}`}
        options={`--env ${quoted(environment)} --rollout ${percent}`}
      />
    </div>
  );
}

function Command({
  action,
  options,
}: Record<"action" | "options", string>): ReactNode {
  const [label, setLabel] = useState("Copy");

  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(`${action} ${options}`);
      setLabel("Copied");
    } catch {
      // Over plain HTTP, only localhost has a clipboard.
      setLabel("Copy by hand");
    }
  }

  return (
    <div className="flags-command">
      <code>
        {action} <span>{options}</span>
      </code>
      <button type="button" aria-live="polite" onClick={() => void copy()}>
        {label}
      </button>
    </div>
  );
}

/** One word for a POSIX shell, whatever it holds. */
function quoted(word: string): string {
  return /^[\w./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}
