import type { ReactNode } from "react";
import type { FlagContext } from "@/lib/flags/kit";
import { type FlagKey, type Flags, getFlag } from "@/lib/flags/runtime";
import { type BranchProps, branchFor } from "./flag-branch";

/** Like `<Flag>`, for any flag. The hidden branch never leaves the server. */
export async function ServerFlag<Key extends FlagKey>(
  props: BranchProps<Key, Flags[Key]> & { context?: FlagContext },
): Promise<ReactNode> {
  return branchFor(await getFlag(props.when, props.context), props);
}
