import type { ReactNode } from "react";
import type { FlagContext } from "@/lib/flags/kit";
import { type FlagKey, type Flags, getFlag } from "@/lib/flags/runtime";
import { testHook } from "@/lib/flags/server/test-hook";
import { type BranchProps, branchFor } from "./flag-branch";

/** Like `<Flag>`, for any flag. The hidden branch never leaves the server. */
export function ServerFlag<Key extends FlagKey>(
  props: BranchProps<Key, Flags[Key]> & { context?: FlagContext | undefined },
): Promise<ReactNode> {
  const { when, context } = props;
  // Not async: a test's render() would show nothing for a rejection, and pass.
  if (
    testHook.provided?.[when] !== undefined &&
    testHook.overrides?.()?.[when] === undefined
  ) {
    throw new Error(
      `<FlagsTestProvider> cannot set "${when}" for <ServerFlag>. Use mockFlags in a test, or parameters.flags in a story.`,
    );
  }
  return getFlag(when, context).then((value) => branchFor(value, props));
}
