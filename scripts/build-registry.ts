import { writeFileSync } from "node:fs";
import { buildRegistry } from "./registry/build";
import { PAGE, pageWithSizes } from "./registry/sizes";

buildRegistry();
writeFileSync(PAGE, await pageWithSizes());
console.log("✔ built registry.json, public/ and the table of items");
