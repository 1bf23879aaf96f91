// Figures as Markdown, and as a chart.

export function percentile(samples: number[], share: number): number {
  return (
    [...samples].sort((a, b) => a - b)[Math.ceil(share * samples.length) - 1] ??
    NaN
  );
}

export function figure(value: number): string {
  return value.toLocaleString("en", {
    maximumFractionDigits: value < 10 ? 2 : value < 100 ? 1 : 0,
  });
}

export function printTable(heads: string[], rows: (string | number)[][]): void {
  const cells = rows.map((row) =>
    row.map((cell) => (typeof cell === "number" ? figure(cell) : cell)),
  );
  const lines = [
    heads,
    heads.map((_, index) => (index ? "--:" : "---")),
    ...cells,
  ];
  console.log(`\n${lines.map((line) => `| ${line.join(" | ")} |`).join("\n")}`);
}

/** Bars of resolutions a second, from microseconds for each. */
export function chart(
  title: string,
  rows: [name: string, microseconds: number][],
): string {
  const fastest = Math.min(...rows.map(([, time]) => time));
  const bars = rows.map(([name, time], index) => {
    const y = 48 + index * 28;
    const width = Math.max(1, Math.round((380 * fastest) / time));
    return `  <text x="240" y="${y + 14}" text-anchor="end">${name}</text>
  <rect x="250" y="${y}" width="${width}" height="19" rx="3" fill="${name === "Bunting" ? "#d6336c" : "#adb5bd"}"/>
  <text x="${258 + width}" y="${y + 14}">${figure(1e6 / time)}</text>`;
  });
  const height = 60 + rows.length * 28;
  return `<svg xmlns="http://www.w3.org/2000/svg" width="720" height="${height}" font-family="system-ui, sans-serif" font-size="13" fill="#212529" role="img">
  <title>${title}</title>
  <rect width="720" height="${height}" rx="8" fill="#fff"/>
  <text x="16" y="28" font-size="15" font-weight="600">${title}</text>
${bars.join("\n")}
</svg>
`;
}
