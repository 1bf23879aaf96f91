// Reads in a route of a built Next.js app, beside flagd-core in the same request.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../paths";
import { freePort } from "../programs";
import { APP, node, write, writeFlags } from "./app";
import { mixOf } from "./mix";
import { printTable } from "./report";
import type { Times } from "./turns";

const NEXT = "node_modules/next/dist/bin/next";
const CONFIG = "src/lib/flags/flags.config.ts";

const SETUPS = {
  "no overrides": {},
  FLAGS_SECRET: { FLAGS_SECRET: Buffer.alloc(32, 7).toString("base64url") },
  "the panel": { WITH_PANEL: "1" },
};

function filesFor(count: number): Record<string, string> {
  return {
    // The app's types are another benchmark's subject.
    "next.config.mjs": `export default { typescript: { ignoreBuildErrors: true }, serverExternalPackages: ["unleash-client"] };\n`,
    "src/app/route.ts": `import { getFlag, resolveAllFlags } from "@/lib/flags/runtime";
import { contenders } from "../../bench/peers/contenders";
import { timeInTurns } from "../../bench/turns";
export const POST = async () =>
  Response.json(await timeInTurns(${count}, { getFlag, resolveAllFlags }, contenders));
`,
  };
}

async function timesWith(env: Record<string, string>): Promise<Times> {
  const port = await freePort();
  const server = spawn(
    process.execPath,
    [NEXT, "start", "-H", "127.0.0.1", "-p", `${port}`],
    {
      cwd: APP,
      env: { ...process.env, ...env },
      stdio: ["ignore", "pipe", "inherit"],
    },
  );
  const closed = once(server, "close");
  try {
    for await (const text of server.stdout.iterator({ destroyOnReturn: false }))
      if (String(text).includes("Ready")) break;
    server.stdout.resume();
    const reply = await fetch(`http://127.0.0.1:${port}`, { method: "POST" });
    if (!reply.ok) throw new Error(`The route answered ${reply.status}.`);
    return (await reply.json()) as Times;
  } finally {
    server.kill("SIGKILL");
    await closed;
  }
}

export async function benchInNext(counts = [100, 1_000]): Promise<void> {
  node(join(ROOT, "scripts/bunting/bin.js"), "add", "flags-panel");
  // `next build` rewrites tsconfig.json, which the other parts need as it was.
  const kept = [CONFIG, "tsconfig.json"].map(
    (path) => [path, readFileSync(join(APP, path), "utf8")] as const,
  );
  const rows: (string | number)[][] = [];
  try {
    write(
      CONFIG,
      `import { configureFlags } from "./kit";
import { panelOverrides } from "./panel";
export default configureFlags({ overrides: process.env.WITH_PANEL ? panelOverrides({ allow: () => true }) : undefined });
`,
    );
    for (const count of counts) {
      writeFlags(mixOf(count));
      for (const [path, text] of Object.entries(filesFor(count)))
        write(path, text);
      node(NEXT, "build");
      for (const [setup, env] of Object.entries(SETUPS)) {
        const { all, floor, flagdAll, one, flagdOne } = await timesWith(env);
        const forAll = [all, flagdAll / all, all / floor];
        rows.push([`${count}, ${setup}`, ...forAll, one, flagdOne / one]);
      }
    }
  } finally {
    for (const [path, text] of kept) write(path, text);
    for (const path of ["src/app", "next.config.mjs", "next-env.d.ts", ".next"])
      rmSync(join(APP, path), { recursive: true, force: true });
  }
  printTable(
    [
      "Flags, in a Next.js route",
      "`resolveAllFlags`, µs",
      "speed over flagd-core's",
      "time over the hand-written loop's",
      "`getFlag`, µs",
      "speed over flagd-core's",
    ],
    rows,
  );
}
