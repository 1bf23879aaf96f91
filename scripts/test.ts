// `npm test` and `npm run test:all`: lint, types and tests, ending with one line of counts.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { HAS_DATABASES } from "./databases/all";
import { ROOT } from "./paths";
import { CHROMIUM, NGINX, REDIS, TMUX } from "./programs";
import { PYTHON } from "./python";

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
    HAS_DATABASES,
    "the other stores' tests. Install them: apt install postgresql pgbouncer openssl",
  ],
  [
    TMUX,
    "the wizard's tests. Install tmux: apt install tmux, or brew install tmux",
  ],
  [NGINX, "the test of a shared cache. Install it: apt install nginx"],
  [
    PYTHON,
    "OpenFeature's Python provider. Install it: apt install python3-requests",
  ],
  [
    process.env.BUNTING_SPECS && process.env.BUNTING_DRAFT7_SUITE,
    "the outside specifications. Set BUNTING_SPECS and BUNTING_DRAFT7_SUITE: see docs/architecture.md",
  ],
];

const counts = { passed: 0, failed: 0, skipped: 0 };
const failedChecks: string[] = [];

async function passes(...args: string[]): Promise<boolean> {
  const shell = process.platform === "win32";
  const child = spawn("npm", args, { cwd: ROOT, stdio: "inherit", shell });
  const [code] = await once(child, "close");
  return code === 0;
}

async function check(): Promise<void> {
  for (const script of ["lint", "typecheck"]) {
    if (!(await passes("run", script))) failedChecks.push(script);
  }
}

async function vitest(...projects: string[]): Promise<void> {
  const path = join(ROOT, `.tmp/tests-${projects.join("-")}.json`);
  rmSync(path, { force: true });
  const testsPass = await passes(
    ...["exec", "--", "vitest", "run", "--reporter=default", "--reporter=json"],
    `--outputFile=${path}`,
    ...projects.map((name) => `--project=${name}`),
    ...filters,
  );
  const { numPassedTests, numFailedTests, numTotalTests }: Report = existsSync(
    path,
  )
    ? JSON.parse(readFileSync(path, "utf8"))
    : { numPassedTests: 0, numFailedTests: 0, numTotalTests: 0 };
  counts.passed += numPassedTests;
  // A suite that cannot even start fails no test by name.
  counts.failed += Math.max(numFailedTests, testsPass ? 0 : 1);
  counts.skipped += numTotalTests - numPassedTests - numFailedTests;
}

const isAll = process.argv[2] === "--all";
const filters = process.argv.slice(isAll ? 3 : 2);
mkdirSync(join(ROOT, ".tmp"), { recursive: true });

// Two lanes, so that a machine with two cores uses both.
if (filters.length > 0)
  await Promise.all([check(), vitest("quick", "slow", "e2e")]);
else if (isAll)
  await Promise.all([
    check().then(() => vitest("quick", "slow")),
    vitest("e2e"),
  ]);
else await Promise.all([check(), vitest("quick")]);

const { passed, skipped } = counts;
const failed =
  counts.failed + failedChecks.length + (process.env.CI ? skipped : 0);
for (const [found, advice] of NEEDS) {
  if (!found && skipped > 0)
    console.log(`Not on this machine, so not run: ${advice}.`);
}
for (const script of failedChecks) console.log(`Failed: npm run ${script}`);
if (skipped > 0 && process.env.CI)
  console.log(`${skipped} skipped tests count as failures in CI.`);
const rest = skipped > 0 && !process.env.CI ? `, ${skipped} skipped` : "";
console.log(`${passed} passed, ${failed} failed${rest}`);
process.exitCode = failed > 0 ? 1 : 0;
