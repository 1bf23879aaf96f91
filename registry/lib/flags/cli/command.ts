// What a command is, and the ways in which one can fail.

export interface Option {
  /** Names the option's value in the help, such as "<name>". Without it, the option is a switch. */
  takes?: string;
  help: string;
  /** It may be given several times, and its value is the list of those. */
  repeats?: true;
  /** Gets the value if it is not given, before anything of the app is loaded. */
  ask?(): Promise<string>;
}

export type Given<Options> = {
  [Name in keyof Options]?: Options[Name] extends { repeats: true }
    ? string[]
    : Options[Name] extends { takes: string }
      ? string
      : boolean;
};

export interface Command<Options = Record<string, Option>> {
  /** The positional arguments, such as ["<key>"]. Any may be missing, and one that ends in "…" takes the rest. */
  operands: string[];
  options: Options;
  /** A sentence with which every failure of this command is told. */
  failure?: string;
  /** Gives the exit code, unless that is 0. */
  run(
    given: Given<Options>,
    operands: (string | undefined)[],
  ): Promise<number | undefined> | Promise<void>;
}

export function defineCommand<Options extends Record<string, Option>>(
  command: Command<Options>,
): Command<Options> {
  return command;
}

export const WRITES = {
  "dry-run": { help: "Show what would change, and change nothing" },
  yes: { help: "Ask no questions" },
};

export const REPORTS = { json: { help: "Print JSON" } };

/** Any other error exits with 1. */
export class UsageError extends Error {
  readonly exitCode = 2;
}

/** For an option that leaves no room for these others. */
export function refuseMixed<Options>(
  given: Options,
  option: keyof Options & string,
  others: (keyof Options & string)[],
): void {
  const other = others.find((name) => given[name] !== undefined);
  if (given[option] !== undefined && other)
    throw new UsageError(`--${option} and --${other} do not go together.`);
}

export class Cancelled extends Error {
  readonly exitCode = 130;
  override readonly message = "Cancelled. Nothing was changed.";
}
