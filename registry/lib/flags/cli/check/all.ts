// Every check that can fail a build.

import { existsSync } from "node:fs";
import { codegen } from "../add-ons";
import type { Project } from "../project/flags";
import { paths } from "../project/paths";
import { readSources } from "../uses/sources";
import { checkClientImports } from "./client-imports";
import { checkDefinitions } from "./definitions";
import { type Finding, inFile } from "./finding";
import { checkHiddenPackage } from "./hidden-package";
import { checkClientDefaults } from "./public-defaults";
import { checkRegistry } from "./registry";
import { checkState } from "./state";

export interface Report {
  errors: Finding[];
  counts: { registered: number; files: number; clientExposed: number };
}

export async function allFindings(
  project: Project,
  sources = readSources(),
): Promise<Report> {
  const { findings, registered, clientExposed } = checkRegistry(project);
  const errors = [
    ...(await checkDefinitions(project)),
    ...findings,
    ...(await checkClientDefaults(project)),
    ...checkHiddenPackage(sources),
    ...(await checkState(project)),
    ...(await checkClientImports(project.flags, sources)),
    ...((await codegen()?.findings(project)) ?? []),
  ];
  if (!existsSync(paths.config))
    errors.push(inFile(paths.config, "Missing files"));
  const files = project.flags.length + project.broken.length;
  return { errors, counts: { registered, files, clientExposed } };
}
