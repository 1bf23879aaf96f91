import type { ReactNode } from "react";
import type { FlagView } from "@/lib/flags/console/view";
import { Facts, KillSwitch } from "./flag-table";
import { HistoryList } from "./history-list";
import { Modal } from "./modal";
import { RuleForms } from "./rule-forms";
import { useSession } from "./session";
import { Targets } from "./targets";
import { WhatIf } from "./what-if-form";

/** One flag: its rule, the ways to change it, whom it serves what, and its history. */
export function FlagSheet({
  flag,
  undos,
  onClose,
  children,
}: {
  flag: FlagView;
  /** Fields keep what was typed, but after an undo they show the rule that is back. */
  undos: number;
  onClose: () => void;
  children: ReactNode;
}): ReactNode {
  const { obstacle, history } = useSession().view;
  return (
    <Modal
      title={<code>{flag.key}</code>}
      className="flags-sheet"
      onClose={onClose}
    >
      <section>
        <p className="flags-muted">{flag.description}</p>
        <p className="flags-words">{flag.words}</p>
        {flag.inFile && (
          <p className="flags-muted">In the deployed file, {flag.inFile}.</p>
        )}
        <div className="flags-facts">
          <Facts flag={flag} />
          <KillSwitch flag={flag} />
        </div>
      </section>
      <Targets flag={flag} />
      {!obstacle && <RuleForms key={undos} flag={flag} />}
      <WhatIf flagKey={flag.key} />
      <section>
        <h3>History</h3>
        <HistoryList changes={history.filter(({ key }) => key === flag.key)} />
      </section>
      {children}
    </Modal>
  );
}
