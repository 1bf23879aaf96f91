"use client";

import type { ReactNode } from "react";
import { INVOICES } from "@/lib/sample-data";
import { Card } from "./card";
import { useFlag } from "./flags/flags-provider";

const CSV = INVOICES.map((invoice) => Object.values(invoice).join()).join("\n");

export function Export(): ReactNode {
  const canExport = useFlag("bulk-export");
  return (
    <Card
      title="Export"
      flag={{ key: "bulk-export", kind: "boolean", value: canExport }}
    >
      <p className="figure">
        {INVOICES.length} <small>invoices</small>
      </p>
      <p className="hint">One CSV file, ready for the bookkeeping.</p>
      {canExport ? (
        <a
          className="button"
          download="invoices.csv"
          href={`data:text/csv,${encodeURIComponent(CSV)}`}
        >
          Export all
        </a>
      ) : (
        <p className="button locked">Comes with premium</p>
      )}
    </Card>
  );
}
