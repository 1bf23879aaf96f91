import { type ReactNode, Suspense } from "react";
import config from "@/lib/flags/flags.config";
import type { FlagContext } from "@/lib/flags/kit";
import { panelOf, savedOverrides } from "@/lib/flags/panel";
import { explainFlags } from "@/lib/flags/runtime";
import { engine } from "@/lib/flags/server/app-engine";
import { mayUsePanel, thisRequest } from "./panel/access";
import { LazyOverlay } from "./panel/lazy-overlay";
import { rowOf } from "./panel/rows";

export interface FlagsPanelProps {
  /** The context that your pages pass, if the config has none. */
  context?: FlagContext;
}

/** An overlay to see, override and preview flags. `panelOverrides` says who gets it. */
export function FlagsPanel(props: FlagsPanelProps): ReactNode {
  if (panelOf(config)) {
    return (
      <Suspense>
        <PanelIfAllowed {...props} />
      </Suspense>
    );
  }
  if (process.env.NODE_ENV !== "development") return null;
  return <LazyOverlay />;
}

async function PanelIfAllowed({
  context,
}: FlagsPanelProps): Promise<ReactNode> {
  // The cookie comes first, so that no answer of `allow` is frozen into a page.
  const overrides = await savedOverrides(await thisRequest());
  if (!(await mayUsePanel())) return null;

  const explanations = await explainFlags(context);
  const rows = engine.plan.flags.map((flag) =>
    rowOf(flag, explanations, overrides),
  );
  return (
    <LazyOverlay data={{ environment: engine.options.environment, rows }} />
  );
}
