import type { ReactNode } from "react";

/** What `<Flag>` and `<ServerFlag>` both take. */
export interface BranchProps<Key, Value> {
  /** The flag's key. Alone, it shows the children for any truthy value. */
  when: Key;
  /** Shows the children only for this value. */
  is?: NoInfer<Value> | undefined;
  /** Shows the children for any value but this one. */
  not?: NoInfer<Value> | undefined;
  fallback?: ReactNode;
  children?: ReactNode;
}

export function branchFor(
  value: unknown,
  { is, not, fallback, children }: BranchProps<unknown, unknown>,
): ReactNode {
  if (is !== undefined) return value === is ? children : fallback;
  if (not !== undefined) return value !== not ? children : fallback;
  return value ? children : fallback;
}
