"use client";

import type { ReactNode } from "react";
import type { ClientFlagKey, ClientFlags } from "@/lib/flags/types";
import { type BranchProps, branchFor } from "./flag-branch";
import { useFlag } from "./flags-provider";

/** Shows its children or its fallback, by a public flag. The browser gets both. */
export function Flag<Key extends ClientFlagKey>(
  props: BranchProps<Key, ClientFlags[Key]>,
): ReactNode {
  return branchFor(useFlag(props.when), props);
}
