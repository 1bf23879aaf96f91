// Finds a command, reads its arguments, and turns its end into an exit code.

import { parseArgs } from "node:util";
import { messageOf } from "../engine/errors";
import { own } from "../engine/state";
import { type Command, type Given, UsageError } from "./command";
import { loadEnvFiles } from "./project/environment";
import { cliModule } from "./project/paths";

const COMMANDS: Record<string, string> = {
  new: "Create a flag",
  check: "Check the flags, the registry and the state",
  sync: "Rebuild the registry and the generated files from defs/",
  list: "Show every flag",
  explain: "Show why a user gets a value",
  rename: "Give a flag a new key, and keep every user in their bucket",
  remove: "Delete a flag that is no longer used",
  set: "Change a flag's rule in one environment",
  kill: "Turn a flag off for everyone",
  revive: "Undo a kill",
  apply: "Publish the state file to the store",
  pull: "Bring the store's changes into the state file",
  types: "Generate types and a client for other services",
  schemas: "Convert JSON Schema files to Zod",
};

export async function main(args: string[]): Promise<never> {
  const exitCode = await run(args).catch((error) => {
    console.error(`✖ ${messageOf(error)}`);
    return Number(error?.exitCode) || 1;
  });
  // A flag file may have opened a database, so leave as soon as all is printed.
  for (const stream of [process.stdout, process.stderr]) {
    await new Promise((resolve) => stream.write("", resolve));
  }
  process.exit(exitCode ?? 0);
}

async function run([name, ...args]: string[]): Promise<number | void> {
  // pnpm passes on the "--" that npm needs.
  if (name === "--") return run(args);
  const overview = `Usage: flags <command> [--help]\n\n${columns(Object.entries(COMMANDS))}`;
  if (name === "--help" || name === "-h" || name === "help")
    return console.log(overview);
  if (!name || !own(COMMANDS, name)) {
    const problem = name ? `There is no command "${name}".` : "Name a command.";
    throw new UsageError(`${problem}\n\n${overview}`);
  }

  const { command } = cliModule<{ command: Command }>(`commands/${name}`) ?? {};
  if (!command) {
    throw new Error(
      `flags ${name} comes with the item flags-codegen. Add that with shadcn.`,
    );
  }
  const { given, operands } = parse(
    name,
    command,
    args[0] === "--" ? args.slice(1) : args,
  );
  if (given.help) return console.log(helpFor(name, command));
  for (const [option, { ask }] of Object.entries(command.options)) {
    if (ask && given[option] === undefined)
      Object.assign(given, { [option]: await ask() });
  }
  // The environment picks the .env files, and those name the store.
  loadEnvFiles(String(given.env));
  return command.run(given, operands);
}

function parse(
  name: string,
  command: Command,
  args: string[],
): { given: Given<Command["options"]>; operands: string[] } {
  const options = Object.fromEntries(
    Object.entries(command.options).map(([option, { takes }]) => [
      option,
      { type: takes ? "string" : "boolean" } as const,
    ]),
  );
  try {
    const { values, positionals } = parseArgs({
      args: joinNegativeNumbers(args),
      options: { ...options, help: { type: "boolean", short: "h" } },
      allowPositionals: true,
    });
    const extra = positionals[command.operands.length];
    if (extra !== undefined)
      throw new Error(`"${extra}" is one argument too many`);
    return { given: values, operands: positionals };
  } catch (error) {
    const [problem] = messageOf(error).split(/\.\s/);
    throw new UsageError(`${problem}. See flags ${name} --help.`);
  }
}

/** parseArgs would take the -5 of `--default -5` for an option. */
function joinNegativeNumbers(args: string[]): string[] {
  const joined: string[] = [];
  for (const arg of args) {
    const isValue =
      /^-[\d.]/.test(arg) && /^--[^=]+$/.test(joined.at(-1) ?? "");
    joined.push(isValue ? `${joined.pop()}=${arg}` : arg);
  }
  return joined;
}

function helpFor(name: string, { operands, options }: Command): string {
  const rows = Object.entries(options).map(
    ([option, { takes = "", help }]): [string, string] => [
      `--${option} ${takes}`,
      help,
    ],
  );
  const usage = ["Usage: flags", name, ...operands, "[options]"].join(" ");
  return `${COMMANDS[name]}.\n\n${usage}\n\n${columns(rows)}`;
}

function columns(rows: [string, string][]): string {
  const width = Math.max(...rows.map(([left]) => left.length));
  return rows
    .map(([left, right]) => `  ${left.padEnd(width)}  ${right}`)
    .join("\n");
}
