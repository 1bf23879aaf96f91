import { spawn, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import { delimiter, join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { ROOT } from "../../scripts/paths";

export type Env = Record<string, string | undefined>;

export interface Result {
  code: number | null;
  stdout: string;
  /** Both streams, without colours. */
  output: string;
}

export interface Running {
  child: ChildProcess;
  output(): string;
  result: Promise<Result>;
  stop(signal?: NodeJS.Signals): Promise<Result>;
}

/** A user's environment: nothing of the test runner's, of CI's or of Bunting's own. */
export function cleanEnv(more: Env = {}): NodeJS.ProcessEnv {
  const leaks =
    /^(NODE_ENV|VITEST|TEST$|FLAGS_|GITHUB_|FORCE_COLOR|npm_(?!config_)|npm_config_(local_prefix|user_agent))/;
  return {
    ...Object.fromEntries(
      Object.entries(process.env).filter(([name]) => !leaks.test(name)),
    ),
    PATH: [process.env.PATH, join(ROOT, "node_modules/.bin")].join(delimiter),
    NEXT_TELEMETRY_DISABLED: "1",
    ...more,
  } as NodeJS.ProcessEnv;
}

export function start(
  command: string,
  args: string[],
  cwd: string,
  env?: Env,
): Running {
  const child = spawn(command, args, {
    cwd,
    env: cleanEnv(env),
    stdio: ["ignore", "pipe", "pipe"],
  });
  let stdout = "";
  let both = "";
  child.stdout.setEncoding("utf8").on("data", (text) => {
    stdout += text;
    both += text;
  });
  child.stderr.setEncoding("utf8").on("data", (text) => (both += text));
  const output = () => stripVTControlCharacters(both);
  const result = once(child, "close").then(([code]) => ({
    code,
    stdout,
    output: output(),
  }));
  return {
    child,
    output,
    result,
    stop(signal = "SIGKILL") {
      child.kill(signal);
      return result;
    },
  };
}

/** Gives the output, and throws it if the command failed. */
export async function succeed(running: Promise<Result>): Promise<string> {
  const { code, output } = await running;
  if (code !== 0) throw new Error(`Exit ${code}:\n${output}`);
  return output;
}

export { CHROMIUM, freePort, REDIS, TMUX } from "../../scripts/programs";
