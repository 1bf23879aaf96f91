// Reads a command's arguments, and drops none of them silently.

import { parseArgs } from "node:util";
import { messageOf } from "../engine/errors";
import { type Command, type Given, UsageError } from "./command";
import { warn } from "./output";

export function readArguments(
  name: string,
  command: Command,
  args: string[],
): { given: Given<Command["options"]>; operands: string[] } {
  refuseSwallowed(name, command, args);
  const options = Object.fromEntries(
    Object.entries(command.options).map(([option, { takes }]) => [
      option,
      { type: takes ? "string" : "boolean", multiple: true } as const,
    ]),
  );
  try {
    const { values, positionals } = parseArgs({
      args: joinNegativeNumbers(args),
      options: { ...options, help: { type: "boolean", short: "h" } },
      allowPositionals: true,
    });
    const extra = positionals[command.operands.length];
    if (extra !== undefined && !command.operands.at(-1)?.endsWith("…"))
      throw new Error(`"${extra}" is one argument too many`);

    const given = Object.entries(values).map(([option, value]) => {
      const all = [value].flat();
      if (command.options[option]?.repeats) return [option, all] as const;
      if (new Set(all).size === 1) return [option, all[0]] as const;
      throw new Error(
        `--${option} takes one value, and was given ${all.length}`,
      );
    });
    return {
      given: Object.fromEntries(given) as Given<Command["options"]>,
      operands: positionals,
    };
  } catch (error) {
    const [problem] = messageOf(error).split(/\.\s/);
    throw new UsageError(`${problem}. See flags ${name} --help.`);
  }
}

/** With no "--" before them, npm keeps options for itself, and leaves only a variable. */
function refuseSwallowed(name: string, command: Command, args: string[]): void {
  const { npm_command: verb, npm_config_user_agent: agent } = process.env;
  if (!verb?.startsWith("run") || !agent?.startsWith("npm/")) return;
  const swallowed = Object.keys(command.options)
    .filter(isTakenByNpm)
    .map((option) => `--${option}`)
    .filter((option) => !args.some((arg) => arg.split("=")[0] === option));
  if (swallowed.length === 0) return;

  const advice = `npm took ${swallowed.join(" and ")} for itself. Put -- before the options: npm run flags -- ${name} …`;
  // These two may come from an .npmrc, and a command only does less without them.
  if (swallowed.every((option) => /^--(yes|force)$/.test(option))) warn(advice);
  else throw new UsageError(`Nothing was changed: ${advice}`);
}

function isTakenByNpm(option: string): boolean {
  const isSet = (name: string): boolean => !!process.env[`npm_config_${name}`];
  // npm reads this one as its own -a -p -p -l -y.
  if (option === "apply") return ["all", "parseable", "long"].every(isSet);
  // --dryRun leaves "dryrun".
  return ["_", ""].some((joint) => isSet(option.replaceAll("-", joint)));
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
