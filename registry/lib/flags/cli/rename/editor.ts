// Asks the app's TypeScript what an editor would offer at a place.

import { join } from "node:path";
import { paths, requireFromApp } from "../project/paths";

export interface Editor {
  /** Shows the compiler this text in place of the file's. */
  write(path: string, text: string): void;
  offers(path: string, position: number, name: string): boolean;
}

export function openEditor(files: string[]): Editor {
  const ts = requireCompiler();
  const { options } = ts.getParsedCommandLineOfConfigFile(
    join(paths.root, "tsconfig.json"),
    { allowJs: true },
    { ...ts.sys, onUnRecoverableConfigFileDiagnostic() {} },
  ) ?? { options: {} };

  const drafts = new Map<string, string>();
  const textOf = (path: string): string | undefined =>
    drafts.get(join(path)) ?? ts.sys.readFile(path);
  const service = ts.createLanguageService({
    ...ts.sys,
    useCaseSensitiveFileNames: () => ts.sys.useCaseSensitiveFileNames,
    getCompilationSettings: () => options,
    getDefaultLibFileName: ts.getDefaultLibFilePath,
    getScriptFileNames: () => files,
    getScriptVersion: (path: string) => drafts.get(join(path)) ?? "",
    getScriptSnapshot(path: string) {
      const text = textOf(path);
      return text === undefined
        ? undefined
        : ts.ScriptSnapshot.fromString(text);
    },
  });

  return {
    write: (path, text) => drafts.set(path, text),
    offers(path, position, name) {
      const entries: { name: string; kind: string }[] =
        service.getCompletionsAtPosition(path, position, {})?.entries ?? [];
      // In JavaScript, every word of the file is offered, with this kind.
      return entries.some(
        (entry) =>
          entry.kind !== "warning" && entry.name.replace(/["']/g, "") === name,
      );
    },
  };
}

/** TypeScript 7 has no such interface. Even to import its types would fail that app's build. */
function requireCompiler(): ReturnType<typeof requireFromApp> {
  for (const name of ["typescript", "@typescript/typescript6"]) {
    try {
      const ts = requireFromApp(name);
      if (ts.createLanguageService) return ts;
    } catch {
      // It is not installed.
    }
  }
  throw new Error(
    "flags rename needs TypeScript 5 or 6 to tell uses from other text. Beside TypeScript 7, add the dev dependency @typescript/typescript6. Nothing was changed.",
  );
}
