// Lets the app's modules load here as they do under Next.js.

import Module, { createRequire } from "node:module";
import { paths, requireFromApp } from "./paths";

/** Reads .env.local and its kin: those of `next start` for production, else of `next dev`. */
export function loadEnvFiles(environment: string): void {
  let next: string;
  try {
    next = requireFromApp.resolve("next/package.json");
  } catch {
    return;
  }
  const isProduction = [environment, process.env.NODE_ENV].includes(
    "production",
  );
  createRequire(next)("@next/env").loadEnvConfig(paths.root, !isProduction);
}

/** "server-only" throws outside Next.js, and many apps do not even install it. */
export function allowServerOnly(): void {
  const { require: load } = Module.prototype;
  Module.prototype.require = function (this: Module, id: string) {
    return id === "server-only" ? {} : load.call(this, id);
  };
}
