import { encryptFlagValues } from "flags";
import { FlagValues } from "flags/react";
import { connection } from "next/server";
import { type ReactNode, Suspense } from "react";
import type { FlagContext } from "@/lib/flags/kit";
import { resolveAllFlags } from "@/lib/flags/runtime";
import { settingsComeLater } from "@/lib/flags/server/build-settings";
import { hasToolbar, withoutBigints } from "@/lib/flags/server/toolbar";

interface Props {
  context?: FlagContext | undefined;
}

/** Shows the Vercel Toolbar every flag's value, encrypted so that only it can read them. */
export function ToolbarValues(props: Props): ReactNode {
  return (
    <Suspense>
      <EncryptedValues {...props} />
    </Suspense>
  );
}

async function EncryptedValues({ context }: Props): Promise<ReactNode> {
  // Encrypting reads the clock, which prerendering forbids.
  if (hasToolbar || settingsComeLater) await connection();
  if (!hasToolbar) return null;
  const values = withoutBigints(await resolveAllFlags(context));
  return <FlagValues values={await encryptFlagValues(values)} />;
}
