// The `bunting` command.

import { parseArgs } from "node:util";
import { serveRegistry } from "../registry/server";
import { findApp } from "./app";
import { add, init } from "./init";
import { selfCommand } from "./self";
import { upgrade } from "./upgrade";

const USAGE = `Usage, in a Next.js app or a package of a workspace. Here, "bunting" stands for
${selfCommand("").trim()}

  bunting init                 Install Bunting, and add its package scripts
  bunting add <item>…          Install more items, such as flags-redis
  bunting upgrade              Bring every installed item up to this release
      --dry-run                  Only show the local edits that it would replace
      --yes | --keep-edits       Replace those files, or leave them, without asking
  bunting serve                Serve the registry, for npx shadcn add <url>
      --port <number> --host <address>`;

const OPTIONS = {
  help: { type: "boolean", short: "h" },
  yes: { type: "boolean", short: "y" },
  "dry-run": { type: "boolean" },
  "keep-edits": { type: "boolean" },
  port: { type: "string", default: "4873" },
  host: { type: "string", default: "127.0.0.1" },
} as const;

/** Gives the exit code. */
export async function main(args: string[]): Promise<number> {
  try {
    return await run(args);
  } catch (error) {
    const { message, code } = error as NodeJS.ErrnoException;
    if (code?.startsWith("ERR_PARSE_ARGS")) return wrongUsage(message);
    console.error(
      `✖ ${message}${code === "EADDRINUSE" ? ". Pick another with --port." : ""}`,
    );
    return 1;
  }
}

async function run(args: string[]): Promise<number> {
  const { values, positionals } = parseArgs({
    args,
    options: OPTIONS,
    allowPositionals: true,
  });
  const [command, ...names] = positionals;
  if (values.help) {
    console.log(USAGE);
    return 0;
  }
  if (command === "add" ? names.length === 0 : names.length > 0) {
    return wrongUsage(
      command === "add"
        ? "Name an item."
        : `"${names[0]}" is one argument too many.`,
    );
  }
  if (command === "upgrade") return upgrade(findApp(), values);
  if (values["dry-run"]) return wrongUsage("--dry-run is for bunting upgrade.");

  if (command === "init") init(findApp());
  else if (command === "add") add(findApp(), names);
  else if (command === "serve") {
    if (!/^\d+$/.test(values.port)) return wrongUsage("--port takes a number.");
    const { url } = await serveRegistry({
      port: Number(values.port),
      host: values.host,
    });
    console.log(
      `The registry is at ${url}\n\n  npx shadcn add ${url}/r/flags.json`,
    );
  } else
    return wrongUsage(
      command ? `There is no command "${command}".` : "Name a command.",
    );
  return 0;
}

function wrongUsage(problem: string): number {
  console.error(`✖ ${problem}\n\n${USAGE}`);
  return 2;
}
