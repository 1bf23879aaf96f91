// flags:check and tsc on large apps, and the bytes that browsers get.

import { node, TSX, write, writeFlags } from "./app";
import { BUNDLES, measureBundle } from "./bundle-size";
import { mixOf } from "./mix";
import { percentile, printTable } from "./report";

function seconds(...args: string[]): number {
  const samples = Array.from({ length: 6 }, () => {
    const start = performance.now();
    node(...args);
    return (performance.now() - start) / 1_000;
  });
  // The first run fills the caches.
  return percentile(samples.slice(1), 0.5);
}

export function benchTooling(): void {
  const rows = [10, 100, 1_000].map((count) => {
    const specs = mixOf(count);
    writeFlags(specs);
    write(
      "bench/imports.ts",
      specs
        .map(({ key }) => `import "../src/lib/flags/defs/${key}.flag";\n`)
        .join(""),
    );
    return [
      count,
      seconds(TSX, "scripts/check-flags-registry.ts"),
      seconds(TSX, "bench/imports.ts"),
      seconds("node_modules/typescript/bin/tsc"),
    ];
  });
  printTable(
    ["Flags", "flags:check, s", "Only importing them under tsx, s", "tsc, s"],
    rows,
  );
}

export function benchBytes(): void {
  const rows = Object.entries(BUNDLES).map(([name, source]) => [
    name,
    measureBundle(source).bytes,
  ]);
  printTable(["In the browser", "Bytes, gzipped"], rows);
}
