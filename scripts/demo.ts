// `npm start`: serves the registry, installs it into the demo app, and runs that.
// With "stories", it runs the demo's Storybook in place of the app.

import { join } from "node:path";
import { runDemo } from "./demo/run";
import { ROOT } from "./paths";

const hasStories = process.argv[2] === "stories";
const stop = new AbortController();
for (const name of ["SIGINT", "SIGTERM", "SIGHUP"]) {
  process.on(name, () => stop.abort());
}

try {
  await runDemo({
    folder:
      process.env.BUNTING_DEMO_FOLDER ||
      join(ROOT, ".tmp", hasStories ? "stories" : "demo"),
    hasStories,
    signal: stop.signal,
  });
} catch (error) {
  if (!stop.signal.aborted) {
    console.error(`✖ ${(error as Error).message}`);
    process.exitCode = 1;
  }
}
