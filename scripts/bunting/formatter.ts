// Runs the app's own Prettier and Biome, with its own settings.

import { type SpawnSyncReturns, spawnSync } from "node:child_process";
import { binOf, findUp } from "./workspace";

interface Formatter {
  name: string;
  bin: string;
  /** The arguments before the files to rewrite. */
  write: string[];
  /** The arguments before the path of the text on standard input. */
  print: string[];
}

/** Biome comes last, so that it wins in an app that has both, as it does in the flags CLI. */
function formatters(): Formatter[] {
  const ignores = [".prettierignore", ".gitignore"].flatMap((name) => {
    const path = findUp([name]);
    return path ? [`--ignore-path=${path}`] : [];
  });
  const all = [
    {
      name: "Prettier",
      bin: binOf("prettier"),
      write: [...ignores, "--ignore-unknown", "--write"],
      print: [...ignores, "--stdin-filepath"],
    },
    {
      name: "Biome",
      bin: findUp(["biome.json", "biome.jsonc"]) && binOf("@biomejs/biome"),
      // `check` also sorts imports, where the app has that on.
      write: [
        "check",
        "--write",
        "--linter-enabled=false",
        "--no-errors-on-unmatched",
        "--files-ignore-unknown=true",
      ],
      print: ["format", "--stdin-file-path"],
    },
  ];
  return all.flatMap(({ bin, ...rest }) => (bin ? [{ ...rest, bin }] : []));
}

/** Gives a line for the report from each formatter. A file in another style still works, so none throws. */
export function formatFiles(paths: string[]): string[] {
  if (paths.length === 0) return [];
  return formatters().map(({ name, bin, write }) => {
    const { status, stderr } = run([bin, ...write, ...paths]);
    return status === 0
      ? `✔ formatted the new files with your ${name}`
      : `⚠ your ${name} failed, so format the new files yourself:\n${stderr.split("\n", 8).join("\n")}`;
  });
}

export function formatText(path: string, text: string): string {
  return formatters().reduce((input, { bin, print }) => {
    const { status, stdout } = run([bin, ...print, path], input);
    return (status === 0 && stdout) || input;
  }, text);
}

function run(args: string[], input = ""): SpawnSyncReturns<string> {
  return spawnSync(process.execPath, args, {
    input,
    encoding: "utf8",
    maxBuffer: Infinity,
  });
}
