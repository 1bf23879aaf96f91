import { notFound } from "next/navigation";
import { connection } from "next/server";
import { type ReactNode, Suspense } from "react";
import { currentOperator } from "@/lib/flags/console/access";
import { viewFor } from "@/lib/flags/console/view";
import { Screen } from "./console/screen";

/** The page on which to see and change flags. `authorize` in flags.config.ts says who gets it. */
export function FlagsConsole(): ReactNode {
  // A boundary sends the status before anyone is refused, so only cacheComponents, which needs one, gets it.
  return process.env.__NEXT_CACHE_COMPONENTS ? (
    <Suspense>
      <ConsoleIfAllowed />
    </Suspense>
  ) : (
    <ConsoleIfAllowed />
  );
}

async function ConsoleIfAllowed(): Promise<ReactNode> {
  await connection();
  const operator = await currentOperator();
  if (!operator) notFound();
  return <Screen initial={await viewFor(operator)} />;
}
