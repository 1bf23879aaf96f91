// What other items add to the CLI, if they are there.

import type { Finding } from "./check/finding";
import type { FlagType } from "./flag-types";
import type { Project } from "./project/flags";
import { cliModule } from "./project/paths";

/** What flags-codegen adds to `flags new` and `flags check`. */
export interface Codegen {
  /** For `flags new --schema`. Its `readDefault` refuses what the schema refuses. */
  flagTypeOf(jsonSchemaFile: string): Promise<FlagType>;
  findings(project: Project): Promise<Finding[]>;
}

export function codegen(): Codegen | undefined {
  return cliModule<{ codegen: Codegen }>("codegen")?.codegen;
}

export function refuseWithout(item: string, feature: string): never {
  throw new Error(
    `${feature} comes with the item ${item}. Add it with npx git+<Bunting's Git URL> add ${item}, or with shadcn.`,
  );
}
