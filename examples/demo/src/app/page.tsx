import Link from "next/link";
import { type ReactNode, Suspense } from "react";
import { Export } from "@/components/export";
import { FlagsProvider } from "@/components/flags/flags-provider";
import { Invoices } from "@/components/invoices";
import { Quota } from "@/components/quota";
import { Revenue } from "@/components/revenue";
import { ViewerSwitch } from "@/components/viewer-switch";
import { pickClientFlags, resolveAllFlags } from "@/lib/flags/runtime";

export default function Page(): ReactNode {
  return (
    <FlagsProvider flags={resolveAllFlags().then(pickClientFlags)}>
      <main>
        <header>
          <p className="brand">
            <span className="pennants">
              <i />
              <i />
              <i />
              <i />
            </span>
            Bunting
          </p>
          <h1>One page, six flags</h1>
          <p>
            Switch the user or the plan, and see each card follow its flag. The
            forecast follows a target and a ramp in flags.state.json. Then open{" "}
            <b>Flags</b>, in the corner, to override one, or change its rule in
            the{" "}
            <Link href="/flags" prefetch={false}>
              Console
            </Link>
            .
          </p>
        </header>
        <Suspense>
          <ViewerSwitch />
          <div className="dashboard">
            <Revenue />
            <Quota />
            <Export />
            <Invoices />
          </div>
        </Suspense>
      </main>
    </FlagsProvider>
  );
}
