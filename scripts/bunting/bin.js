#!/usr/bin/env node
// jiti runs the TypeScript as it is, so the package needs no build and no install script.

import { createJiti } from "jiti";

const { main } = await createJiti(import.meta.url).import("./main.ts");
process.exitCode = await main(process.argv.slice(2));
