// Checks that client-defaults.ts agrees with the flag files, and that it can.

import { own } from "../../engine/state";
import { loadProject, type Project } from "../project/flags";
import { paths, shown } from "../project/paths";
import {
  clientDefaultsOf,
  isSameValue,
  writtenClientDefaults,
} from "../project/public-values";
import { type Finding, placeOf, SYNC } from "./finding";

const STALE = "Stale client defaults";

export async function checkClientDefaults(
  project: Project,
): Promise<Finding[]> {
  const wanted = await defaultsIn(project);
  const stale = staleKeys(project, wanted);
  if (stale.length === 0) return [];

  // No sync can keep up with a default that differs at the next loading.
  const again = await defaultsIn(await loadProject());
  return stale.map((key) => {
    const file = project.flags.find((flag) => flag.key === key);
    if (!file || isSameValue(own(wanted, key), own(again, key))) {
      const place = placeOf(paths.clientDefaults, key);
      return { heading: STALE, subject: key, detail: SYNC, ...place };
    }
    return {
      heading: "Public defaults that keep changing",
      subject: key,
      detail: `its default was ${JSON.stringify(wanted[key])}, and then ${JSON.stringify(again[key])}. Take the clock or random value out of defaultValue and of the schema's defaults, and give it in decide.`,
      ...placeOf(file.path, "defaultValue"),
    };
  });
}

function defaultsIn({ flags }: Project): Promise<Record<string, unknown>> {
  return clientDefaultsOf(flags.map((flag) => flag.definition));
}

function staleKeys(
  project: Project,
  wanted: Record<string, unknown>,
): string[] {
  const written = writtenClientDefaults(project);
  if (!written) return [shown(paths.clientDefaults)];
  const keys = Object.keys(
    project.broken.length > 0 ? wanted : { ...written, ...wanted },
  );
  return keys.filter(
    (key) =>
      Object.hasOwn(wanted, key) !== Object.hasOwn(written, key) ||
      !isSameValue(wanted[key], written[key]),
  );
}
