// `npm test`: lint, types and tests, ending with one line of counts.

import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "./paths";
import { CHROMIUM, REDIS, TMUX } from "./programs";

interface Report {
  numPassedTests: number;
  numFailedTests: number;
  numTotalTests: number;
}

const NEEDS: [unknown, string][] = [
  [
    CHROMIUM,
    "the browser tests. Install Chromium (apt install chromium), or set CHROMIUM_PATH",
  ],
  [
    REDIS,
    "the Redis tests. Install it: apt install redis-server, or brew install redis",
  ],
  [
    TMUX,
    "the wizard's tests. Install tmux: apt install tmux, or brew install tmux",
  ],
  [
    process.env.BUNTING_SPECS && process.env.BUNTING_DRAFT7_SUITE,
    "the outside specifications. Set BUNTING_SPECS and BUNTING_DRAFT7_SUITE: see docs/architecture.md",
  ],
];

function passes(...args: string[]): boolean {
  const shell = process.platform === "win32";
  return (
    spawnSync("npm", args, { cwd: ROOT, stdio: "inherit", shell }).status === 0
  );
}

const reportPath = join(ROOT, ".tmp/tests.json");
mkdirSync(join(ROOT, ".tmp"), { recursive: true });
rmSync(reportPath, { force: true });

const failedChecks = ["lint", "typecheck"].filter(
  (script) => !passes("run", script),
);
const reporters = [
  "--reporter=default",
  "--reporter=json",
  `--outputFile=${reportPath}`,
];
const testsPass = passes(
  "exec",
  "--",
  "vitest",
  "run",
  ...reporters,
  ...process.argv.slice(2),
);

const report: Report = existsSync(reportPath)
  ? JSON.parse(readFileSync(reportPath, "utf8"))
  : { numPassedTests: 0, numFailedTests: 0, numTotalTests: 0 };
const skipped =
  report.numTotalTests - report.numPassedTests - report.numFailedTests;
// A suite that cannot even start fails no test by name.
const failedTests = Math.max(report.numFailedTests, testsPass ? 0 : 1);
const failed =
  failedTests + failedChecks.length + (process.env.CI ? skipped : 0);

for (const [found, advice] of NEEDS)
  if (!found) console.log(`Skipped ${advice}.`);
for (const script of failedChecks) console.log(`Failed: npm run ${script}`);
if (skipped > 0 && process.env.CI)
  console.log(`${skipped} skipped tests count as failures in CI.`);
const rest = skipped > 0 && !process.env.CI ? `, ${skipped} skipped` : "";
console.log(`${report.numPassedTests} passed, ${failed} failed${rest}`);
process.exitCode = failed > 0 ? 1 : 0;
