// The files that follow from the flags, for every command that changes those.

import { readFileSync } from "node:fs";
import type { AnyFlag } from "../../engine/definition";
import type { Change } from "../changes";
import { printJson } from "../state/file";
import { stateSchemaOf } from "../state/json-schema";
import { loadConfig } from "../state/store";
import type { Project } from "./flags";
import { paths } from "./paths";
import {
  clientDefaultsSource,
  isSameValue,
  writtenClientDefaults,
} from "./public-values";
import { formatted, readText, withLineEndsOf } from "./text-files";

/** Changes a file only if what it says is stale, however it is formatted. */
export async function generatedChanges(
  project: Project,
  definitions: AnyFlag[],
  clientDefaults: Record<string, unknown>,
): Promise<Change[]> {
  const changes: Change[] = [];
  const written = writtenClientDefaults(project);
  if (!written || !hasSameEntries(written, clientDefaults)) {
    const source = clientDefaultsSource(clientDefaults);
    changes.push(await styled(paths.clientDefaults, source));
  }
  if (!isStateSchemaCurrent(definitions)) {
    const source = printJson(stateSchemaFor(definitions), 5);
    changes.push(await styled(paths.stateSchema, source));
  }
  return changes;
}

export function isStateSchemaCurrent(definitions: AnyFlag[]): boolean {
  try {
    const text = readFileSync(paths.stateSchema, "utf8").trim();
    return isSameValue(JSON.parse(text), stateSchemaFor(definitions));
  } catch {
    return false;
  }
}

function stateSchemaFor(definitions: AnyFlag[]): object {
  try {
    return stateSchemaOf(definitions, loadConfig().attributes);
  } catch {
    // A config that does not load costs only the hints for conditions.
    return stateSchemaOf(definitions);
  }
}

/** A whole file, as the app's formatter would leave it. */
export async function styled(path: string, source: string): Promise<Change> {
  const model = readText(path) ?? readText(paths.registry);
  return { path, text: await formatted(path, withLineEndsOf(model, source)) };
}

function hasSameEntries(a: object, b: object): boolean {
  return Object.keys(a).length === Object.keys(b).length && isSameValue(a, b);
}
