// What the React components add to a browser's bundle.

import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { SOURCE } from "../paths";

export const BUNDLES = {
  "FlagsProvider, useFlag and Flag": `
    export { FlagsProvider, useFlag } from "./components/flags/flags-provider";
    export { Flag } from "./components/flags/flag";`,
  FlagsTestProvider: `export { FlagsTestProvider } from "./components/flags/flags-test-provider";`,
};

/** Minified for production and gzipped, without React and the app's own defaults. */
export function measureBundle(contents: string): {
  bytes: number;
  files: string[];
} {
  const { outputFiles, metafile } = buildSync({
    stdin: { contents, resolveDir: SOURCE },
    absWorkingDir: SOURCE,
    external: ["react", "react/*", "@/lib/flags/client-defaults"],
    define: { "process.env.NODE_ENV": '"production"' },
    bundle: true,
    minify: true,
    format: "esm",
    metafile: true,
    write: false,
  });
  return {
    bytes: gzipSync(outputFiles[0]?.contents ?? "").length,
    files: Object.keys(metafile.inputs).filter((file) => file !== "<stdin>"),
  };
}
