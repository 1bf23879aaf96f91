// What the item flags-codegen adds to `flags new` and `flags check`, if it is there.

import type { Finding } from "./check/finding";
import type { FlagType } from "./flag-types";
import type { Project } from "./project/flags";
import { cliModule } from "./project/paths";

export interface Codegen {
  /** For `flags new --schema`. Its `readDefault` refuses what the schema refuses. */
  flagTypeOf(jsonSchemaFile: string): Promise<FlagType>;
  findings(project: Project): Promise<Finding[]>;
}

export function codegen(): Codegen | undefined {
  return cliModule<{ codegen: Codegen }>("codegen")?.codegen;
}
