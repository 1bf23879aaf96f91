"use client";

import type { ReactNode } from "react";
import { dollars, type Invoice, INVOICES, STATUSES } from "@/lib/sample-data";
import { Card } from "./card";
import { Flag } from "./flags/flag";
import { useFlag } from "./flags/flags-provider";

export function Invoices(): ReactNode {
  const layout = useFlag("invoice-layout");
  return (
    <Card
      title="Invoices"
      flag={{ key: "invoice-layout", kind: "split", value: layout }}
    >
      {layout === "board" ? (
        <Board />
      ) : (
        <List look={layout} invoices={INVOICES} />
      )}
      <Flag when="payment-reminders">
        <p className="hint">
          Reminders go out a week after an invoice is sent.
        </p>
      </Flag>
    </Card>
  );
}

function Board(): ReactNode {
  return (
    <div className="board">
      {STATUSES.map((status) => (
        <div key={status}>
          <h3 className={`status ${status}`}>{status}</h3>
          <List
            look="column"
            invoices={INVOICES.filter((invoice) => invoice.status === status)}
          />
        </div>
      ))}
    </div>
  );
}

function List({
  look,
  invoices,
}: {
  look: string;
  invoices: Invoice[];
}): ReactNode {
  return (
    <ul className={look}>
      {invoices.map(({ number, work, status, amount }) => (
        <li key={number}>
          <span className="number">#{number}</span>
          <span className="work">{work}</span>
          {look !== "column" && (
            <span className={`status ${status}`}>{status}</span>
          )}
          <b>{dollars(amount)}</b>
        </li>
      ))}
    </ul>
  );
}
