// Finds a command, reads its arguments, and turns its end into an exit code.

import { messageOf } from "../engine/errors";
import { own } from "../engine/state";
import { refuseWithout } from "./add-ons";
import { readArguments } from "./arguments";
import { type Command, UsageError } from "./command";
import { loadEnvFiles } from "./project/environment";
import { cliModule } from "./project/paths";
import { printHowToRun } from "./project/workspace";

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
  target: "Give a flag to those who meet a condition",
  segment: "Name a condition, or a list of ids, for targets to share",
  ramp: "Raise a rollout steadily over hours or days",
  promote: "Copy rules from one environment to another",
  history: "Show who published what, and why",
  undo: "Take back a rule's last published change",
  types: "Generate types and a client for other services",
  schemas: "Convert JSON Schema files to validators",
};

const ITEMS = {
  "flags-control": ["target", "segment", "ramp", "history", "undo", "promote"],
  "flags-codegen": ["types", "schemas"],
};

// A command may keep the app's modules from ending the process.
const exit = process.exit.bind(process);

export async function main(args: string[]): Promise<never> {
  const exitCode = await run(args).catch((error: unknown) => fail(error));
  // A flag file may have opened a database, so leave as soon as all is printed.
  for (const stream of [process.stdout, process.stderr]) {
    await new Promise((resolve) => stream.write("", resolve));
  }
  return exit(exitCode);
}

async function run([name, ...args]: string[]): Promise<number> {
  // pnpm passes on the "--" that npm needs.
  if (name === "--") return run(args);
  const overview = `Usage: flags <command> [--help]\n\n${columns(Object.entries(COMMANDS))}`;
  if (name === "--help" || name === "-h" || name === "help") {
    if (args[0] && own(COMMANDS, args[0])) return run([args[0], "--help"]);
    console.log(overview);
    return 0;
  }
  if (!name || !own(COMMANDS, name)) {
    const problem = name ? `There is no command "${name}".` : "Name a command.";
    throw new UsageError(`${problem}\n\n${overview}`);
  }

  const { command } = cliModule<{ command: Command }>(`commands/${name}`) ?? {};
  if (!command) {
    const [item = "flags-cli"] =
      Object.entries(ITEMS).find(([, names]) => names.includes(name)) ?? [];
    refuseWithout(item, `flags ${name}`);
  }
  return runCommand(
    name,
    command,
    args[0] === "--" ? args.slice(1) : args,
  ).catch((error: unknown) => fail(error, command.failure));
}

async function runCommand(
  name: string,
  command: Command,
  args: string[],
): Promise<number> {
  const { given, operands } = readArguments(name, command, args);
  if (given.help) {
    console.log(helpFor(name, command));
    return 0;
  }
  for (const [option, spec] of Object.entries(command.options)) {
    if (spec.ask && given[option] === undefined)
      Object.assign(given, { [option]: await spec.ask() });
  }
  // The environment picks the .env files, and those name the store.
  loadEnvFiles(given.env === undefined ? undefined : String(given.env));
  return (await command.run(given, operands)) ?? 0;
}

function fail(error: unknown, verdict?: string): number {
  const message = messageOf(error);
  if (!verdict) {
    console.error(`✖ ${message}`);
    printHowToRun(message);
  } else if (message.includes("\n")) {
    console.error(`${message}\n✖ ${verdict}`);
  } else {
    console.error(`✖ ${verdict} ${message}`);
  }
  return Number((error as { exitCode?: unknown } | undefined)?.exitCode) || 1;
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
