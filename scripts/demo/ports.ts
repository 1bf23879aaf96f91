// Finds ports for the demo's two servers.

import { connect, createServer } from "node:net";
import { setTimeout } from "node:timers/promises";

export const HOST = "127.0.0.1";

export function wantedPort(usual: number): number {
  const text = process.env.PORT || `${usual}`;
  const port = Number(text);
  if (Number.isInteger(port) && port > 0 && port < 65_536) return port;
  throw new Error(`PORT must be a number from 1 to 65535, not "${text}".`);
}

export async function freePortFrom(
  first: number,
  except?: number,
): Promise<number> {
  for (let port = first; port < 65_536; port++) {
    if (port !== except && (await isFree(port))) return port;
  }
  throw new Error(`No port from ${first} up is free. Set PORT to a lower one.`);
}

/** A browser may take "localhost" for either address, so both must be free. */
export async function isFree(port: number): Promise<boolean> {
  for (const host of [HOST, "::1"]) {
    const refusal = await new Promise<string | undefined>((resolve) => {
      const probe = createServer()
        .once("error", ({ code }: NodeJS.ErrnoException) => resolve(code))
        .listen(port, host, () => probe.close(() => resolve(undefined)));
    });
    // Any other refusal means that the machine has no such address.
    if (refusal === "EADDRINUSE" || refusal === "EACCES") return false;
  }
  return true;
}

/** Whether the server came to take connections before it ended. */
export async function whenListening(
  port: number,
  server: Promise<void>,
): Promise<boolean> {
  let hasEnded = false;
  const end = (): boolean => (hasEnded = true);
  server.then(end, end);
  while (!hasEnded) {
    await setTimeout(250);
    const isListening = await new Promise((resolve) => {
      const socket = connect(port, "localhost", () => {
        socket.destroy();
        resolve(true);
      }).once("error", () => resolve(false));
    });
    if (isListening) return true;
  }
  return false;
}
