// Figures and tables as the docs write them.

/** Two digits below 10 and three above, with commas between thousands. */
export const figure = (value: number): string =>
  value.toLocaleString("en-GB", { maximumSignificantDigits: Math.abs(value) < 10 ? 2 : 3 }).replace("-", "−");

export const whole = (value: number): string => value.toLocaleString("en-GB", { maximumFractionDigits: 0 });

export function duration(seconds: number): string {
  if (seconds < 1e-3) return `${figure(1e6 * seconds)} µs`;
  return seconds < 1 ? `${figure(1e3 * seconds)} ms` : `${figure(seconds)} s`;
}

export const size = (bytes: number): string =>
  bytes < 1e6 ? `${figure(bytes / 1e3)} KB` : `${figure(bytes / 1e6)} MB`;

export const percent = (share: number): string =>
  `${(100 * share)
    .toFixed(1)
    .replace(/^-(0\.0)$/, "$1")
    .replace("-", "−")} %`;

export const factor = (ratio: number): string => `${figure(ratio)}×`;

export type Row = readonly string[];

/** Padded, so that it reads as well in a terminal. A first cell that repeats the one above is left blank. */
export function table(header: Row, body: readonly Row[]): string {
  const rows = body.map((row, n) => (row[0] === body[n - 1]?.[0] ? row.with(0, "") : row));
  const widths = header.map((title, k) => Math.max(3, title.length, ...rows.map((row) => row[k].length)));
  const line = (row: Row): string => `| ${row.map((cell, k) => cell.padEnd(widths[k])).join(" | ")} |`;
  return [header, widths.map((width) => "-".repeat(width)), ...rows].map(line).join("\n");
}

export const section = (title: string, ...blocks: string[]): string => [`### ${title}`, ...blocks].join("\n\n");
