import { flagFile } from "../support/folder";

const PROBE = 'import { probe } from "@/lib/probe";';

/** A page that also reads the flags itself, before or after `Inner` does in its scope. */
const page = (inner: string) => `import { Suspense } from "react";
import { getUser } from "@/lib/auth";
${PROBE}
${inner}
type Props = { searchParams: Promise<{ entry: string; pageFirst?: string }> };
async function Both({ searchParams }: Props) {
  const { entry, pageFirst } = await searchParams;
  const own = async () => (await getUser(), (await probe()).replace("seen", "page"));
  const before = pageFirst && (await own());
  const inside = await inner(entry);
  return <p>{[inside, before || (await own())].join(" ")}</p>;
}
export default function Page(props: Props) { return <Suspense><Both {...props} /></Suspense>; }
`;

const cached = (directive: string) =>
  page(
    `async function inner(entry: string) { "${directive}"; return entry && probe(); }`,
  );

const ROUTE = `${PROBE}
export const GET = async () => new Response(await probe());
`;

const pagesRouter = (loader: string) => `${PROBE}
export async function ${loader}() { return { props: { seen: await probe() } }; }
export default function Page({ seen }: { seen: string }) { return <p>{seen}</p>; }
`;

const EVERYWHERE = {
  // The hardest kind: it reads cookies by itself, hides their error, and remembers its answer.
  "src/lib/auth.ts": `import { cache } from "react";
export const getUser = cache(async () => {
  try {
    const id = (await (await import("next/headers")).cookies()).get("user")?.value;
    return id ? { id } : null;
  } catch {
    return null;
  }
});
`,
  "src/lib/flags/defs/person.flag.ts": flagFile(
    "person",
    "z.string()",
    'defaultValue: "default", decide: async (ctx) => (await ctx.getUser?.())?.id ?? "nobody"',
  ),
  "src/lib/flags/defs/direct.flag.ts": flagFile(
    "direct",
    "z.string()",
    'defaultValue: "default", decide: async () => (await getUser())?.id',
    'import { getUser } from "../../auth";',
  ),
  "src/lib/flags/defs/switch.flag.ts": flagFile(
    "switch",
    "z.boolean()",
    "defaultValue: false, decide: () => true",
  ),
  "src/lib/flags/defs/noted.flag.ts": flagFile(
    "noted",
    "z.boolean()",
    "defaultValue: true",
  ),
  "src/lib/probe.ts": `import { getFlag } from "@/lib/flags/runtime";
export const probe = async () => ["seen", await getFlag("person"), await getFlag("switch")].join("-");
`,
  "src/instrumentation.ts": `export async function register() {
  if (!process.env.PROBE_AT_START || process.env.NEXT_RUNTIME !== "nodejs") return;
  const { probe } = await import("@/lib/probe");
  const look = async () => { console.log("instrumentation", await probe()); setTimeout(look, 500).unref(); };
  await look();
}
`,
  "src/app/plain/page.tsx":
    "export default function Page() { return <p>Plain</p>; }\n",
  "src/app/scopes/render/page.tsx": page(
    "const inner = async (entry: string) => entry && probe();",
  ),
  "src/app/scopes/unstable-cache/page.tsx":
    page(`import { unstable_cache } from "next/cache";
const inner = unstable_cache(async (entry: string) => entry && probe());`),
  "src/app/scopes/direct/page.tsx":
    page(`import { unstable_cache } from "next/cache";
import { getFlag } from "@/lib/flags/runtime";
const inner = unstable_cache(async (entry: string) => entry && "direct-" + (await getFlag("direct")));`),
  "src/app/scopes/page-after/page.tsx":
    page(`import { after } from "next/server";
const inner = (entry: string) => { after(async () => console.log("after", entry, await probe())); return ""; };`),
  "src/app/scopes/exposure/page.tsx": `import { Suspense } from "react";
import { getFlag } from "@/lib/flags/runtime";
const Noted = async () => <p>{String(await getFlag("noted"))}</p>;
export default function Page() { return <Suspense><Noted /></Suspense>; }
`,
  "src/app/scopes/metadata/page.tsx": `import { connection } from "next/server";
import { Suspense } from "react";
${PROBE}
export async function generateMetadata() { return { title: await probe() }; }
const Dynamic = async () => (await connection(), null);
export default function Page() { return <Suspense><Dynamic /></Suspense>; }
`,
  "src/app/scopes/prerender/page.tsx": `import { Suspense } from "react";
${PROBE}
const Seen = async () => <p>{await probe()}</p>;
export default function Page() { return <Suspense><Seen /></Suspense>; }
`,
  "src/app/scopes/link/page.tsx": `import Link from "next/link";
export default function Page() { return <Link href="/scopes/prerender">Go</Link>; }
`,
  "src/app/scopes/params/[seen]/page.tsx": `${PROBE}
export async function generateStaticParams() { return [{ seen: await probe() }]; }
export default async function Page({ params }: { params: Promise<{ seen: string }> }) { return <p>{(await params).seen}</p>; }
`,
  "src/app/scopes/action/page.tsx": `import { cookies } from "next/headers";
import { after } from "next/server";
import { sdkFlag } from "@/lib/flags/sdk";
${PROBE}
export default function Page() {
  async function act(form: FormData) {
    "use server";
    const jar = await cookies();
    jar.set("result", await probe());
    if (form.has("entry")) after(async () => console.log("after", form.get("entry"), await probe()));
    if (!form.has("user")) return;
    const person = sdkFlag("person");
    const before = await person();
    jar.set("user", form.get("user") as string);
    jar.set("result", ["sdk", before, await person()].join("-"));
  }
  return <form action={act} />;
}
`,
  "src/app/scopes/route/route.ts": ROUTE,
  "src/app/scopes/sdk/route.ts": `import { evaluate } from "flags/next";
import type { NextRequest } from "next/server";
import { sdkFlag } from "@/lib/flags/sdk";
const flags = [sdkFlag("person"), sdkFlag("who")];
export const GET = async ({ nextUrl }: NextRequest) =>
  Response.json(await (nextUrl.searchParams.has("evaluate") ? evaluate(flags) : flags[0]()));
`,
  "src/app/scopes/route-after/route.ts": `import { after, type NextRequest } from "next/server";
${PROBE}
export function GET(request: NextRequest) {
  const entry = request.nextUrl.searchParams.get("entry");
  after(async () => console.log("after", entry, await probe()));
  return new Response();
}
`,
  "src/pages/scopes/server-side-props.tsx": pagesRouter("getServerSideProps"),
  "src/pages/scopes/static-props.tsx": pagesRouter("getStaticProps"),
  "src/pages/api/probe.ts": `import type { NextApiRequest, NextApiResponse } from "next";
${PROBE}
export default async function handler(_: NextApiRequest, response: NextApiResponse) { response.send(await probe()); }
`,
};

const WITH_CACHE_COMPONENTS = {
  "src/app/scopes/use-cache/page.tsx": cached("use cache"),
  "src/app/scopes/remote/page.tsx": cached("use cache: remote"),
  "src/app/scopes/private/page.tsx": cached("use cache: private"),
  // This one is filled by the build, which a call of cookies() there would fail.
  "src/app/scopes/built-cache/page.tsx": `${PROBE}
export default async function Page() { "use cache"; return <p>{await probe()}</p>; }
`,
};

const WITHOUT_CACHE_COMPONENTS = {
  "src/app/scopes/edge/route.ts": `${ROUTE}export const runtime = "edge";\n`,
  "src/app/scopes/force-static/page.tsx": `${PROBE}
export const dynamic = "force-static";
export default async function Page() { return <p>{await probe()}</p>; }
`,
};

/** One probe in each scope of Next.js. It gives `seen-<person>-<switch>`. */
export function scopeFiles(cacheComponents: boolean) {
  return {
    ...EVERYWHERE,
    ...(cacheComponents ? WITH_CACHE_COMPONENTS : WITHOUT_CACHE_COMPONENTS),
  };
}
