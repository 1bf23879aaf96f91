import type { ReactNode } from "react";
import { getFlag } from "@/lib/flags/runtime";
import { SENT_THIS_MONTH } from "@/lib/sample-data";
import { Card } from "./card";

/** A server component, since these flags are never among those that browsers get. */
export async function Quota(): Promise<ReactNode> {
  const quota = await getFlag("monthly-quota");
  const hasForecast = await getFlag("quota-forecast");
  const percent = Math.min(100, Math.round((SENT_THIS_MONTH / quota) * 100));
  return (
    <Card
      title="Quota"
      flag={{ key: "monthly-quota", kind: "server only", value: quota }}
    >
      <p className="figure">
        {SENT_THIS_MONTH} <small>{`of ${quota} this month`}</small>
      </p>
      <div className="ring">
        <svg viewBox="0 0 40 40" aria-hidden>
          <circle cx="20" cy="20" r="17" />
          <circle
            cx="20"
            cy="20"
            r="17"
            pathLength="100"
            strokeDasharray={`${percent} 100`}
          />
        </svg>
        <b>{percent}%</b>
      </div>
      <p className="hint">
        {hasForecast
          ? `On course for ${SENT_THIS_MONTH + 5} by the month's end.`
          : "No forecast yet: premium has it, and a ramp brings it to the rest."}
      </p>
    </Card>
  );
}
