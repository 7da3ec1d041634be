import type { AnyBundle } from "../../../../formats/kinds.js";
import { formatNumber } from "../../../core/plots/scale.js";
import { aligned, formatDuration } from "../../terminal.js";

export const counted = (counts: Readonly<Record<string, number>>): string =>
  Object.entries(counts)
    .map(([name, count]) => `${count} × ${name}`)
    .join(", ");

export function trainingRows({ training, metrics }: AnyBundle): string[][] {
  const { steps, backend, seconds, cpuSeconds, settings } = training;
  const clocks = `${formatDuration(seconds)} (${formatDuration(cpuSeconds)} of processor time)`;
  const listed = (heading: string, entries: string[]): string[][] =>
    entries.map((entry, i) => [i ? "" : heading, entry]);
  return [
    ["training", steps === 0 ? "none" : `${steps} steps on ${backend}, in ${clocks}`],
    ...listed("settings", aligned(Object.entries(settings).map(([name, value]) => [name, String(value)]))),
    ...listed("measured", aligned(Object.entries(metrics).map(([name, value]) => [name, formatNumber(value)]))),
  ];
}
