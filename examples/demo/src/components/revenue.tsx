"use client";

import type { ReactNode } from "react";
import { dollars, REVENUE } from "@/lib/sample-data";
import { Card } from "./card";
import { useFlag } from "./flags/flags-provider";

const HIGHEST = Math.max(...REVENUE.map(({ amount }) => amount));
const TOTAL = REVENUE.reduce((sum, { amount }) => sum + amount, 0);

export function Revenue(): ReactNode {
  const hasChart = useFlag("revenue-chart");
  return (
    <Card
      title="Revenue"
      flag={{ key: "revenue-chart", kind: "rollout", value: hasChart }}
    >
      <p className="figure">
        {dollars(TOTAL)} <small>in six months</small>
      </p>
      <ol className={hasChart ? "chart" : "months"}>
        {REVENUE.map(({ month, amount }) => (
          <li key={month}>
            <b>{dollars(amount)}</b>
            {hasChart && (
              <span
                className="bar"
                style={{ height: (amount / HIGHEST) * 84 }}
              />
            )}
            {month}
          </li>
        ))}
      </ol>
    </Card>
  );
}
