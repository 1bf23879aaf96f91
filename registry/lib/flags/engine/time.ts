// Times as state writes them. None depends on the zone of the machine.

const TIME =
  /^(\d{4}-\d\d-\d\d)[T ]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:?\d\d)$/;

export const A_TIME = "a time with its zone, such as 2027-01-10T09:00:00Z";

/** Whether this is a day of the calendar. Date.parse alone takes February 30. */
export function isDay(text: string): boolean {
  const time = Date.parse(`${text}T00:00:00Z`);
  return (
    !Number.isNaN(time) && new Date(time).toISOString().startsWith(`${text}T`)
  );
}

export function isTime(value: unknown): value is string {
  if (typeof value !== "string") return false;
  const day = TIME.exec(value)?.[1];
  return !!day && isDay(day) && !Number.isNaN(Date.parse(value));
}

/** The milliseconds of a `Date`, a time, a day or a number of them. */
export function timeOf(value: unknown): number | undefined {
  if (typeof value === "string") {
    return isTime(value) || isDay(value) ? Date.parse(value) : undefined;
  }
  // `instanceof` would miss a Date from outside a sandbox, such as Jest's.
  const isDate = Object.prototype.toString.call(value) === "[object Date]";
  const time = isDate || typeof value === "number" ? Number(value) : NaN;
  return Number.isFinite(time) ? time : undefined;
}
