import { buildRegistry } from "./registry/build";

buildRegistry();
console.log("✔ built registry.json and public/");
