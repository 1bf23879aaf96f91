import { encryptFlagValues } from "flags";
import { FlagValues } from "flags/react";
import { connection } from "next/server";
import { type ReactNode, Suspense } from "react";
import type { FlagContext } from "@/lib/flags/kit";
import { resolveAllFlags } from "@/lib/flags/runtime";

interface Props {
  context?: FlagContext;
}

/** Shows the Vercel Toolbar every flag's value, encrypted so that only it can read them. */
export function ToolbarValues(props: Props): ReactNode {
  if (!process.env.FLAGS_SECRET) return null;
  return (
    <Suspense>
      <EncryptedValues {...props} />
    </Suspense>
  );
}

async function EncryptedValues({ context }: Props): Promise<ReactNode> {
  // Encrypting reads the clock, which prerendering forbids.
  await connection();
  const values = await resolveAllFlags(context);
  return <FlagValues values={await encryptFlagValues(values as never)} />;
}
