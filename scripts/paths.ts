import { join } from "node:path";
import { fileURLToPath } from "node:url";

/** The root of this repository, or of the installed package. */
export const ROOT = fileURLToPath(new URL("..", import.meta.url));
export const SOURCE = join(ROOT, "registry");
export const PUBLIC = join(ROOT, "public");
