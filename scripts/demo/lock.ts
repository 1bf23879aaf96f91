// Keeps a second run from rewriting the folder under the first.

import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { isFree } from "./ports";

export interface Addresses {
  registry: string;
  demo?: string;
}

type Holder = Addresses & { pid: number };

type Claim = { holder: Holder } | { announce(addresses: Addresses): void };

/** Takes the folder until this process ends, or says who has it. */
export async function claim(folder: string, registry: string): Promise<Claim> {
  const file = join(folder, "running.json");
  const holder = await liveHolder(file, registry);
  if (holder) return { holder };

  const announce = (addresses: Addresses): void =>
    writeFileSync(file, JSON.stringify({ pid: process.pid, ...addresses }));
  mkdirSync(folder, { recursive: true });
  announce({ registry });
  process.once("exit", () => rmSync(file, { force: true }));
  return { announce };
}

/** A killed run leaves its file, and its id may be reused. So its port must be busy too. */
async function liveHolder(
  file: string,
  ownRegistry: string,
): Promise<Holder | undefined> {
  try {
    const holder: Holder = JSON.parse(readFileSync(file, "utf8"));
    process.kill(holder.pid, 0);
    const port = Number(new URL(holder.registry).port);
    const isGone = holder.registry === ownRegistry || (await isFree(port));
    return isGone ? undefined : holder;
  } catch {
    return undefined;
  }
}
