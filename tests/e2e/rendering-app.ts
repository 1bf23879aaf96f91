import { flagFile } from "../support/folder";
import { stateText } from "../support/runtime";

const PUBLIC = "client: { public: true }";
const RUNTIME = 'from "@/lib/flags/runtime";';

/** An app that reads flags in every place that Next.js has. */
export const FILES = {
  "src/lib/flags/flags.config.ts": `import { configureFlags } from "./kit";
import { readVisitorId } from "./visitor";
import { getUser } from "../auth";
const { OWN_STORE, OWN_AUTH } = process.env;
export interface User { id: string; plan?: string }
export interface Workspace { id: string }
export default configureFlags({
  context: (request) => ({
    async getUser() {
      if (OWN_AUTH) return getUser();
      const id = await request.cookie("user");
      console.log("getUser for", id);
      return id ? { id } : null;
    },
    getVisitorId: () => readVisitorId(request),
  }),
  async onExposure({ key, value, context }) {
    console.log("exposed", key, value);
    if (key !== "noted") return;
    await new Promise((resolve) => setTimeout(resolve, 1500));
    console.log("delivered for", (await context.getUser?.())?.id);
  },
  ...(OWN_STORE && {
    store: { name: "own", pollMs: 200, read: async () => (await fetch(OWN_STORE)).text() },
    timeoutMs: 60_000,
    onError: ({ message }) => console.log("reported", message),
  }),
});
`,
  "src/lib/flags/defs/who.flag.ts": flagFile(
    "who",
    "z.string()",
    `defaultValue: "default", ${PUBLIC}, decide: async (ctx) => (await ctx.getUser?.())?.id ?? "nobody"`,
  ),
  "src/lib/flags/defs/hero.flag.ts": flagFile(
    "hero",
    'z.enum(["none", "calm", "bold"])',
    'defaultValue: "none", decide: split({ calm: 1, bold: 1 }, { by: "visitor" })',
  ),
  "src/lib/flags/defs/gate.flag.ts": flagFile(
    "gate",
    "z.boolean()",
    'defaultValue: false, decide: async (ctx) => ((await ctx.getUser?.())?.id === "banned" ? leave() : true)',
    'const leave = async () => (await import("next/navigation")).redirect("/static");',
  ),
  "src/lib/flags/defs/sale.flag.ts": flagFile(
    "sale",
    "z.boolean()",
    "defaultValue: false",
  ),
  "src/lib/flags/flags.state.json": stateText({
    sale: { from: "2020-01-01T00:00:00Z" },
    "welcome-banner": { enabled: false },
  }),
  "src/lib/precomputed.ts": `import { sdkFlag } from "@/lib/flags/sdk";
export const hero = sdkFlag("hero");
export const landingFlags = [hero, sdkFlag("welcome-banner")] as const;
`,
  "src/proxy.ts": `import { precompute } from "flags/next";
import { NextResponse } from "next/server";
import { flagsFor } ${RUNTIME}
import { withVisitorId } from "@/lib/flags/visitor";
import { landingFlags } from "@/lib/precomputed";
import { probe } from "@/lib/probe";
export const config = { matcher: ["/landing", "/in-proxy", "/visitor", "/legacy", "/plain", "/scopes/proxy"] };
export default withVisitorId(async (request) => {
  const { pathname } = request.nextUrl;
  if (pathname === "/in-proxy") return new Response(await flagsFor(request).getFlag("who"));
  if (pathname === "/scopes/proxy") return new Response(await probe());
  if (pathname !== "/landing") return;
  const url = request.nextUrl.clone();
  url.pathname = "/landing/" + (await precompute(landingFlags));
  return NextResponse.rewrite(url);
});
`,
  "src/app/landing/[code]/page.tsx": `import { generatePermutations } from "flags/next";
import { hero, landingFlags } from "@/lib/precomputed";
export async function generateStaticParams() {
  return (await generatePermutations(landingFlags)).map((code) => ({ code }));
}
export default async function Page({ params }: { params: Promise<{ code: string }> }) {
  return <p id="hero">{await hero((await params).code, landingFlags)}</p>;
}
`,
  "src/app/static/page.tsx": `import { staticFlags } ${RUNTIME}
export default async function Page() {
  return <p id="sale">{String(await staticFlags.getFlag("sale"))}</p>;
}
`,
  "src/app/visitor/page.tsx": `import { Suspense } from "react";
import { getFlag } ${RUNTIME}
const Hero = async () => <p id="hero">{await getFlag("hero")}</p>;
export default function Page() { return <Suspense><Hero /></Suspense>; }
`,
  "src/app/all/provider.tsx": `"use client";
import { FlagsProvider, type FlagsProviderProps, useFlag } from "@/components/flags/flags-provider";
export function Provider(props: FlagsProviderProps) {
  return <FlagsProvider {...props} onExposure={({ key, value }) => { document.body.dataset.exposed = (document.body.dataset.exposed ?? "") + key + "=" + value + ";"; }} />;
}
export function Client() { return <p id="client">{useFlag("who")}{useFlag("who") && ""}</p>; }
`,
  "src/app/all/layout.tsx": `import { ToolbarValues } from "@/components/flags/toolbar-values";
import { pickClientFlags, resolveAllFlags } ${RUNTIME}
import { Provider } from "./provider";
export default function Layout({ children }: { children: React.ReactNode }) {
  return <Provider flags={resolveAllFlags().then(pickClientFlags)}>{children}<ToolbarValues /></Provider>;
}
`,
  "src/app/all/page.tsx": `import { cookies } from "next/headers";
import { Suspense } from "react";
import { getFlag, resolveAllFlags } ${RUNTIME}
import { Client } from "./provider";
const as = (id: string) => getFlag("who", { getUser: () => ({ id }) });
const Nested = async () => <p id="nested">{(await resolveAllFlags()).who}</p>;
async function Server() {
  return <><p id="server">{await getFlag("who")}</p><p id="apart">{(await Promise.all([as("a"), as("b")])).join()}</p><Nested /></>;
}
export default function Page() {
  async function signIn() {
    "use server";
    const jar = await cookies();
    const before = await getFlag("who");
    jar.set("user", "u_new");
    jar.set("action", before + "-" + (await getFlag("who")));
  }
  return <><Suspense><Server /><Client /></Suspense><form action={signIn}><button>Sign in</button></form></>;
}
`,
  "src/app/route/route.ts": `import { getFlag } ${RUNTIME}
export const GET = async () => new Response(await getFlag("who"));
`,
  "src/pages/legacy.tsx": `import type { GetServerSidePropsContext } from "next";
import { flagsFor } ${RUNTIME}
export async function getServerSideProps({ req }: GetServerSidePropsContext) {
  const { who, hero } = await flagsFor(req).resolveAllFlags();
  return { props: { who, hero } };
}
export default function Page({ who, hero }: { who: string; hero: string }) {
  return <><p id="who">{who}</p><p id="hero">{hero}</p></>;
}
`,
};

/** Next.js allows no Edge route beside cacheComponents. */
export const EDGE_ROUTE = {
  "src/app/edge/route.ts": `${FILES["src/app/route/route.ts"]}export const runtime = "edge";\n`,
};

/** Its prerendering outlasts the deadline, while the read of a cookie hangs. */
export const SLOW_PAGE = {
  "src/app/slow/page.tsx": `import { Suspense } from "react";
import { getFlag } ${RUNTIME}
async function Slow() {
  "use cache";
  await new Promise((resolve) => setTimeout(resolve, 2500));
  return null;
}
const Who = async () => <p id="who">{await getFlag("who")}</p>;
export default function Page() { return <><Slow /><Suspense><Who /></Suspense></>; }
`,
};
