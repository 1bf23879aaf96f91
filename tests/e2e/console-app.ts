import { flagFile } from "../support/folder";

export const MARKUP = `<img src=x onerror="document.title='run'">`;
export const KILL_TOKEN = "a-token-that-kills";

function flag(key: string, schema: string, fields: string) {
  return {
    [`src/lib/flags/defs/${key}.flag.ts`]: flagFile(key, schema, fields),
  };
}

export const BUNDLED = {
  "billing/secret-margin": { value: 30 },
  nested: {
    targets: [{ when: { any: [{ country: "DE" }, { "user.plan": "pro" }] } }],
  },
};

/** An app whose staff are listed in a file, so that a test can take access away. */
export const FILES = {
  ...flag(
    "checkout",
    "z.boolean()",
    `defaultValue: true, owner: "payments", description: ${JSON.stringify(MARKUP)}, client: { public: true }`,
  ),
  ...flag(
    "billing/secret-margin",
    "z.number().min(0).max(100)",
    'defaultValue: 40, description: "What we keep of each sale"',
  ),
  ...flag(
    "gradual",
    "z.boolean()",
    'defaultValue: false, decide: rollout(40, { by: "workspace" })',
  ),
  ...flag(
    "layout",
    'z.enum(["list", "grid"])',
    'defaultValue: "list", decide: split({ list: 3, grid: 1 })',
  ),
  ...flag("nested", "z.boolean()", "defaultValue: false"),
  ...flag("notice", "z.string()", 'defaultValue: "Hello"'),
  ...flag("search", "z.boolean()", "defaultValue: false"),
  // As create-next-app writes it for Tailwind. Under this rule a CSS module exports no names.
  "next.config.ts": `const rules = { "*.css": { loaders: ["./css-loader.cjs"], as: "*.css" } };
export default { cacheComponents: true, partialPrefetching: true, turbopack: { rules } };`,
  "css-loader.cjs": "module.exports = (source) => source;",
  "staff.json": JSON.stringify({
    "on-call": true,
    product: true,
    support: false,
  }),
  "src/lib/flags/flags.state.json": JSON.stringify({
    version: 1,
    environments: { production: BUNDLED },
  }),
  "src/lib/flags/flags.config.ts": `import { appendFileSync, readFileSync } from "node:fs";
import { z } from "zod";
import { configureFlags } from "./kit";
export interface User { id: string; plan?: string }
export interface Workspace { id: string }
export default configureFlags({
  attributes: { "user.plan": z.enum(["free", "pro"]), "workspace.seats": z.number(), country: z.string() },
  async authorize(request) {
    const name = (await request.cookie("staff")) ?? "";
    if (name === "expired") (await import("next/navigation")).redirect("/static");
    if (name === "broken") throw new Error("the directory is down");
    const canWrite = (JSON.parse(readFileSync("staff.json", "utf8")) as Record<string, boolean>)[name];
    return canWrite === undefined ? undefined : { name, canWrite };
  },
  async onChange(entry) {
    if (entry.via !== "cli") (await import("next/cache")).revalidatePath("/", "layout");
    appendFileSync("changes.log", \`\${entry.via} \${entry.key}\\n\`);
    if (entry.reason === "hang") await new Promise(() => {});
  },
});`,
  "src/app/not-found.tsx":
    "export default function NotFound() { return <h1>Nothing here</h1>; }",
  "src/app/static/page.tsx": `import { staticFlags } from "@/lib/flags/runtime";
export default async function Page() {
  return <p>{\`checkout=\${await staticFlags.getFlag("checkout")}\`}</p>;
}`,
  "src/app/page.tsx": `import { Suspense } from "react";
import { Flag } from "@/components/flags/flag";
import { FlagsProvider } from "@/components/flags/flags-provider";
import { LiveFlags } from "@/components/flags/live-flags";
import { pickClientFlags, resolveAllFlags } from "@/lib/flags/runtime";
export default function Page() {
  return <FlagsProvider flags={resolveAllFlags().then(pickClientFlags)}><LiveFlags>
    <Suspense><Flag when="checkout"><button>Pay</button></Flag></Suspense>
  </LiveFlags></FlagsProvider>;
}`,
};
