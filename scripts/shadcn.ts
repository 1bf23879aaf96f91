import { createRequire } from "node:module";

/** The stock shadcn CLI, to be run with Node.js. */
export const SHADCN = createRequire(import.meta.url).resolve("shadcn");
