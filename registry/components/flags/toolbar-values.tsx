import { encryptFlagValues, type JsonValue } from "flags";
import { FlagValues } from "flags/react";
import { connection } from "next/server";
import { type ReactNode, Suspense } from "react";
import type { FlagContext } from "@/lib/flags/kit";
import { resolveAllFlags } from "@/lib/flags/runtime";
import { settingsComeLater } from "@/lib/flags/server/build-settings";
import { hasToolbar } from "@/lib/flags/server/toolbar";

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
  // The SDK throws on a bigint, and would take the page down with it.
  const json = JSON.stringify(
    await resolveAllFlags(context),
    (_, part: unknown) => (typeof part === "bigint" ? String(part) : part),
  );
  const values = JSON.parse(json) as Record<string, JsonValue>;
  return <FlagValues values={await encryptFlagValues(values)} />;
}
