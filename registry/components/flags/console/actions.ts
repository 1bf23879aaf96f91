"use server";

import { currentOperator, type Operator } from "@/lib/flags/console/access";
import {
  editFor,
  type Proposal,
  readProposal,
} from "@/lib/flags/console/changes";
import { publishEdit } from "@/lib/flags/console/deployment";
import { type ConsoleView, viewFor, wordsFor } from "@/lib/flags/console/view";
import { type Answer, whatIf } from "@/lib/flags/console/what-if";
import { segmentsFor } from "@/lib/flags/control/entries";
import type { Publication } from "@/lib/flags/control/publish";
import { Refusal } from "@/lib/flags/control/refusal";
import { messageOf } from "@/lib/flags/engine/errors";
import { engine } from "@/lib/flags/server/app-engine";

export interface Reply<Result> {
  result?: Result;
  /** Why nothing was done. */
  refusal?: string;
  /** What is in force now, if the page may be out of date. */
  view?: ConsoleView;
}

export interface Preview {
  before: string;
  after: string;
  notes: string[];
}

export async function refresh(): Promise<Reply<never>> {
  return asOperator("read", async (operator) => ({
    view: await viewFor(operator),
  }));
}

export async function explainFor(
  key: string,
  typed: Record<string, string>,
): Promise<Reply<Answer>> {
  return asOperator("read", async () => ({ result: await whatIf(key, typed) }));
}

export async function preview(proposal: Proposal): Promise<Reply<Preview>> {
  return asOperator("write", async (operator) => {
    const { after, changes, notes } = await attempt(operator, proposal, true);
    const [change] = changes;
    if (!change) return { refusal: "That is how it is already." };
    const segments = segmentsFor(after, engine.options.environment);
    const words = (entry: unknown): string =>
      wordsFor(change.key, entry, segments);
    return {
      result: {
        before: words(change.before),
        after: words(change.after),
        notes,
      },
    };
  });
}

export async function publish(proposal: Proposal): Promise<Reply<true>> {
  return asOperator("write", async (operator) => {
    await attempt(operator, proposal, false);
    return { result: true, view: await viewFor(operator) };
  });
}

async function attempt(
  { name }: Operator,
  given: Proposal,
  dryRun: boolean,
): Promise<Publication> {
  const proposal = readProposal(given);
  const { change, stamp, reason } = proposal;
  const author = { by: name, via: "console", reason: reason?.trim() } as const;
  // A kill is laid on whatever rule there is, so it is never out of date.
  const options = { stamp: change.kind === "kill" ? undefined : stamp, dryRun };
  return publishEdit(await editFor(proposal), author, options);
}

/** Every action comes through here, as access can end while a page is open. */
async function asOperator<Result>(
  need: "read" | "write",
  act: (operator: Operator) => Promise<Reply<Result>>,
): Promise<Reply<Result>> {
  const operator = await currentOperator();
  if (!operator)
    return { refusal: "You have no access here. Sign in, and reload." };
  if (need === "write" && !operator.canWrite)
    return { refusal: "You may look, but not change." };
  try {
    return await act(operator);
  } catch (error) {
    const refusal = messageOf(error);
    const isStale = error instanceof Refusal && error.kind === "stale";
    return isStale ? { refusal, view: await viewFor(operator) } : { refusal };
  }
}
