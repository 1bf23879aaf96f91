import { spawnSync } from "node:child_process";
import { rmSync } from "node:fs";
import { join } from "node:path";
import js from "@eslint/js";
import strictest from "@tsconfig/strictest/tsconfig.json";
import { ESLint } from "eslint";
import tseslint from "typescript-eslint";
import { ROOT } from "../../../scripts/paths";
import { errorsOf, folderWith, programOf } from "./generated";

const STRICTEST = {
  ...strictest.compilerOptions,
  lib: ["lib.es2022.d.ts", "lib.dom.d.ts"],
  verbatimModuleSyntax: true,
};

/** What @tsconfig/strictest, typescript-eslint's presets and Biome say of these files. */
export async function complaints(
  files: Record<string, string>,
): Promise<string[]> {
  const folder = folderWith(files);
  const names = Object.keys(files);
  try {
    const program = programOf(folder, names, STRICTEST);
    const eslint = new ESLint({
      cwd: folder,
      overrideConfigFile: true,
      overrideConfig: [
        js.configs.recommended,
        ...tseslint.configs.recommendedTypeChecked,
        ...tseslint.configs.stylisticTypeChecked,
        { languageOptions: { parserOptions: { programs: [program] } } },
      ],
    });
    const linted = (await eslint.lintFiles(names)).flatMap(
      ({ filePath, messages }) =>
        messages.map(
          ({ line, ruleId, message }) =>
            `${filePath.slice(folder.length + 1)}:${line} ${ruleId} ${message}`,
        ),
    );
    const biome = spawnSync(
      join(ROOT, "node_modules/.bin/biome"),
      [
        "check",
        "--formatter-enabled=false",
        "--error-on-warnings",
        "--reporter=github",
        "--max-diagnostics=40",
        ...names,
      ],
      { cwd: folder, encoding: "utf8" },
    );
    const refused = biome.status === 0 ? [] : [biome.stdout + biome.stderr];
    return [...errorsOf(program, folder), ...linted, ...refused];
  } finally {
    rmSync(folder, { recursive: true });
  }
}
