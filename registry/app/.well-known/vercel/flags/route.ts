import { createFlagsDiscoveryEndpoint, getProviderData } from "flags/next";
import type { NextRequest } from "next/server";
import { defaultFlags, type FlagKey } from "@/lib/flags/runtime";
import { sdkFlag } from "@/lib/flags/sdk";
import { withoutBigints } from "@/lib/flags/server/toolbar";

const discover = createFlagsDiscoveryEndpoint(() => {
  const keys = Object.keys(defaultFlags) as FlagKey[];
  // The SDK's own types disagree, but only under exactOptionalPropertyTypes.
  const flags: unknown = Object.fromEntries(
    keys.map((key) => [key, sdkFlag(key)]),
  );
  return withoutBigints(
    getProviderData(flags as Parameters<typeof getProviderData>[0]),
  );
});

/** Lists the flags for the Vercel Toolbar, which must prove that it has FLAGS_SECRET. */
export async function GET(request: NextRequest): Promise<Response> {
  // Reading the header first keeps a build that has no secret from freezing the 401.
  if (request.headers.has("authorization") && process.env.FLAGS_SECRET) {
    return discover(request);
  }
  return Response.json(null, { status: 401 });
}
