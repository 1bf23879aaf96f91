import { type ReactNode, useEffect, useState } from "react";
import type { Change } from "@/lib/flags/console/changes";
import type { FlagView } from "@/lib/flags/console/view";
import { type Preview, preview, publish } from "./actions";
import { Difference } from "./history-list";
import { Modal } from "./modal";
import { useSession } from "./session";

export interface Pending {
  key: string;
  change: Change;
  title: string;
}

interface ConfirmProps {
  pending: Pending;
  onPublished: (status: string) => void;
  onClose: () => void;
}

/** Shows before and after, takes a reason, and publishes. */
export function Confirm({
  pending,
  onPublished,
  onClose,
}: ConfirmProps): ReactNode {
  const { key, change, title } = pending;
  const { view, call } = useSession();
  const flag = view.flags.find((one) => one.key === key);
  const entry = flag ?? view.segments.find((one) => one.key === key);
  const stamp = entry?.stamp ?? view.blankStamp;
  const isKill = change.kind === "kill";
  const [previewed, setPreviewed] = useState<Preview & { stamp: string }>();
  const [refusal, setRefusal] = useState<string>();
  const [reason, setReason] = useState("");
  const [isBusy, setIsBusy] = useState(false);

  // A refusal of a stale page brings a new stamp, and so a new preview.
  useEffect(() => {
    if (isKill || isBusy || previewed?.stamp === stamp) return;
    void call(preview({ key, change, stamp })).then(({ result, refusal }) => {
      if (result) setPreviewed({ ...result, stamp });
      else setRefusal(refusal);
    });
  }, [call, key, change, stamp, isKill, isBusy, previewed]);

  // A kill waits for no preview: the page knows what it will serve.
  const current = previewed?.stamp === stamp ? previewed : undefined;
  const shown = isKill && flag ? previewOfKill(flag) : current;

  async function submit(form: HTMLFormElement): Promise<void> {
    setIsBusy(true);
    const { result, refusal } = await call(
      publish({ key, change, stamp, reason }),
    );
    if (result) {
      onPublished(`${title}: ${key}. That is live in ${view.environment}.`);
      form.closest("dialog")?.close();
    } else {
      setRefusal(isKill ? `The kill is NOT live. ${refusal}` : refusal);
      setIsBusy(false);
    }
  }

  return (
    <Modal
      title={
        <>
          {title}: <code>{key}</code>
        </>
      }
      className="flags-confirm"
      onClose={onClose}
    >
      <form
        onSubmit={(event) => {
          event.preventDefault();
          void submit(event.currentTarget);
        }}
      >
        {refusal && (
          <p role="alert" className="flags-problem">
            {refusal}
          </p>
        )}
        {shown && <Difference {...shown} />}
        {!shown && !refusal && <p className="flags-muted">Checking…</p>}
        {shown?.notes.map((note) => (
          <p key={note} className="flags-notice">
            {note}
          </p>
        ))}
        <label>
          Reason, for the history
          <input
            value={reason}
            maxLength={1_000}
            onChange={(event) => setReason(event.target.value)}
          />
        </label>
        <button
          type="submit"
          className={isKill ? "flags-destroy" : "flags-primary"}
          disabled={!shown || isBusy}
        >
          {isKill ? "Kill" : "Publish"} in {view.environment}
        </button>
      </form>
    </Modal>
  );
}

function previewOfKill({ words, offValue, dependents }: FlagView): Preview {
  return {
    before: words,
    after: `killed: everyone gets ${offValue}`,
    notes:
      dependents.length > 0 ? [`Off with it: ${dependents.join(", ")}.`] : [],
  };
}
