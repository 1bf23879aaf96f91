// The demo from start to end.

import { join } from "node:path";
import { buildRegistry } from "../registry/build";
import { serveRegistry } from "../registry/server";
import { installDemo } from "./install";
import { claim, type Addresses } from "./lock";
import { freePortFrom, HOST, wantedPort, whenListening } from "./ports";
import { runProgram } from "./programs";

export interface DemoOptions {
  /** The working folder, which gets the built registry and the app. */
  folder: string;
  hasStories: boolean;
  signal: AbortSignal;
}

const REGISTRY_PORT = 4100;

/** Lasts until the signal, or until the app ends. */
export async function runDemo(options: DemoOptions): Promise<void> {
  const { folder, hasStories, signal } = options;
  const app = join(folder, "app");
  const wanted = wantedPort(hasStories ? 6006 : 3000);
  const registry = await serveRegistry({
    folder: join(folder, "public"),
    host: HOST,
    port: await freePortFrom(REGISTRY_PORT, wanted),
  });

  try {
    const lock = await claim(folder, registry.url);
    if ("holder" in lock) {
      const { pid, ...addresses } = lock.holder;
      console.log(`The demo is already running, as process ${pid}.`);
      return console.log(directions(addresses, app, hasStories));
    }

    console.log("Building the registry…");
    buildRegistry(folder);
    await installDemo({ app, registry: registry.url, hasStories, signal });

    console.log(hasStories ? "Starting Storybook…" : "Starting the app…");
    const port = await freePortFrom(wanted);
    const server = runProgram(serverCommand(hasStories, port), {
      cwd: app,
      signal,
      isShown: true,
    });
    const addresses = {
      demo: `http://localhost:${port}`,
      registry: registry.url,
    };
    if (await whenListening(port, server)) {
      lock.announce(addresses);
      console.log(
        `${directions(addresses, app, hasStories)}\nCtrl-C ends it all.\n`,
      );
    }
    await server;
  } finally {
    registry.close();
  }
}

function serverCommand(hasStories: boolean, port: number): string[] {
  const [script, ...options] = hasStories
    ? [
        "storybook/dist/bin/dispatcher.js",
        "--ci",
        "--no-version-updates",
        "--host",
      ]
    : ["next/dist/bin/next", "--hostname"];
  const address = ["localhost", "--port", `${port}`];
  return ["node", `node_modules/${script}`, "dev", ...options, ...address];
}

function directions(
  { demo, registry }: Addresses,
  app: string,
  hasStories: boolean,
): string {
  const consoleLine = demo && !hasStories ? `\n  Console   ${demo}/flags` : "";
  return `
  Demo      ${demo ?? "still starting"}${consoleLine}
  Registry  ${registry}

Add Bunting to an app of your own:

  npx shadcn add ${registry}/r/flags
  npx shadcn add ${registry}/r/flags-panel

Or try npm run flags:new in the demo's copy, which each start makes afresh:

  ${app}
`;
}
