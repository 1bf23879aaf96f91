// A share that moves with the clock. Each process works it out, so there is no job to run.

export interface Share {
  /** With a ramp, where that begins. */
  percent: number;
  ramp: { to: number; start: number; end: number } | undefined;
}

const STEP_MS = 60_000;

/** A straight line from start to end, rounded down to the 0.01 that buckets honour. */
export function shareOf({ percent, ramp }: Share, now: number): number {
  if (!ramp || now <= ramp.start) return percent;
  const { to, start, end } = ramp;
  if (now >= end) return to;
  const from = Math.round(percent * 100);
  const moved = ((Math.round(to * 100) - from) * (now - start)) / (end - start);
  return (from + Math.floor(moved)) / 100;
}

/** When listeners should next hear of it: each minute while it runs, and at its end. */
export function nextStep({ ramp }: Share, now: number): number {
  if (!ramp || now >= ramp.end) return Infinity;
  return Math.min(Math.max(now, ramp.start) + STEP_MS, ramp.end);
}
