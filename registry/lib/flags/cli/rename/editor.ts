// Asks the app's TypeScript what an editor would offer at a place.

import { join } from "node:path";
import {
  type Compiler,
  compiler,
  type LanguageService,
  optionsFor,
} from "../project/compiler";
import { packageManager } from "../project/workspace";

export interface Editor {
  /** Shows the compiler this text in place of the file's. */
  write(path: string, text: string): void;
  offers(path: string, position: number, name: string): boolean;
}

export function openEditor(files: string[]): Editor {
  const ts = requireCompiler();
  const drafts = new Map<string, string>();
  // Each package of a workspace has options of its own, and so a service.
  const services = new Map<object, LanguageService>();

  function serviceFor(file: string): LanguageService {
    const options = optionsFor(ts, file);
    const known = services.get(options);
    if (known) return known;
    const roots = files.filter((one) => optionsFor(ts, one) === options);
    const service = ts.createLanguageService({
      ...ts.sys,
      useCaseSensitiveFileNames: () => ts.sys.useCaseSensitiveFileNames,
      getCompilationSettings: () => options,
      getDefaultLibFileName: () => ts.getDefaultLibFilePath(options),
      getScriptFileNames: () => roots,
      getScriptVersion: (path: string) => drafts.get(join(path)) ?? "",
      getScriptSnapshot(path: string) {
        const text = drafts.get(join(path)) ?? ts.sys.readFile(path);
        return text === undefined
          ? undefined
          : ts.ScriptSnapshot.fromString(text);
      },
    });
    services.set(options, service);
    return service;
  }

  return {
    write: (path, text) => drafts.set(path, text),
    offers(path, position, name) {
      const { entries = [] } =
        serviceFor(path).getCompletionsAtPosition(path, position, {}) ?? {};
      // In JavaScript, every word of the file is offered, with this kind.
      return entries.some(
        (entry) =>
          entry.kind !== "warning" && entry.name.replace(/["']/g, "") === name,
      );
    },
  };
}

function requireCompiler(): Compiler {
  const ts = compiler();
  if (ts) return ts;
  throw new Error(
    `flags rename needs TypeScript 5 or 6 to tell uses from other text. Beside TypeScript 7, run ${packageManager()} add -D @typescript/typescript6. Nothing was changed.`,
  );
}
