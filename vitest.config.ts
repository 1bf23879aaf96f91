import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const alias = { "@": fileURLToPath(new URL("./registry", import.meta.url)) };

/** These start no program, so they answer quickly. */
const QUICK = [
  "tests/unit/{api,control,panel,react,runtime,targeting}/**/*.test.{ts,tsx}",
  "tests/unit/registry.test.ts",
];

function project(name: string, timeoutMs: number, test: object) {
  const timeouts = { testTimeout: timeoutMs, hookTimeout: timeoutMs };
  return { resolve: { alias }, test: { name, ...timeouts, ...test } };
}

export default defineConfig({
  test: {
    projects: [
      project("quick", 120_000, { include: QUICK }),
      project("slow", 300_000, {
        include: ["tests/{unit,types}/**/*.test.{ts,tsx}"],
        exclude: QUICK,
      }),
      project("e2e", 900_000, {
        include: ["tests/e2e/**/*.test.{ts,tsx}"],
        // Two builds at once would slow each other down.
        fileParallelism: false,
        sequence: { groupOrder: 1 },
      }),
    ],
  },
});
